#include "certify/summary/solution_summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/rounding.hpp"

namespace noisefloor {

ValueRange in_own_sense(const FiniteModel& model, ValueRange reward) {
  return model.is_cost ? ValueRange{0 - reward.upper, 0 - reward.lower} : reward;
}

std::string format_range(ValueRange range) {
  const double size = std::max(std::abs(range.lower), std::abs(range.upper));
  const double ratio = range.upper > range.lower ? size / (range.upper - range.lower) : 1;
  const int digits = static_cast<int>(std::clamp(std::log10(ratio) + 3, 6.0, 12.0));
  return fmt::format("[{}, {}]", format_down(range.lower, digits), format_up(range.upper, digits));
}

std::string describe_size(const FiniteModel& model) {
  return fmt::format("{} states, {} actions, {} observations, discount {}", model.states.size(), model.actions.size(),
                     model.observations.size(), model.discount);
}

std::vector<std::string> describe_solution(const Solution& solution) {
  const FiniteModel& model = solution.model;
  std::string reason = solution.stop_reason;
  std::ranges::replace(reason, '_', ' ');
  return {fmt::format("The {} from the start is in {}, a gap of {}.",
                      model.is_cost ? "least expected cost" : "optimal value",
                      format_range(in_own_sense(model, {solution.value_lower, solution.value_upper})),
                      format_up(solution.value_upper - solution.value_lower, 3)),
          fmt::format("The search stopped after {:.3g} s: {}.",
                      solution.history.seconds.empty() ? 0.0 : solution.history.seconds.back(), reason)};
}

}  // namespace noisefloor
