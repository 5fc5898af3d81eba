#include "certify/finite/dobrushin.hpp"

#include <algorithm>
#include <span>

namespace noisefloor {
namespace {

double least_overlap(const SparseRows& matrix, std::size_t first_row, std::size_t rows, std::size_t columns) {
  if (rows > 1024) return 0;
  double least = 1;
  std::vector<double> dense(columns);
  for (std::size_t i = first_row; i < first_row + rows && least > 0; ++i) {
    matrix.for_each(i, [&](std::uint32_t column, double value) { dense[column] = value; });
    for (std::size_t j = first_row; j < i; ++j) {
      double overlap = 0;
      matrix.for_each(j, [&](std::uint32_t column, double value) { overlap += std::min(value, dense[column]); });
      least = std::min(least, overlap);
    }
    matrix.for_each(i, [&](std::uint32_t column, double) { dense[column] = 0; });
  }
  return least;
}

}  // namespace

double reward_lipschitz(const FiniteModel& model) {
  double widest = 0;
  for (std::size_t first = 0; first < model.reward.size(); first += model.states.size()) {
    const auto [least, most] = std::ranges::minmax(std::span(model.reward).subspan(first, model.states.size()));
    widest = std::max(widest, most - least);
  }
  return widest * (1 + 1e-12);
}

std::optional<double> dobrushin_beta(const FiniteModel& model, bool executed_is_seen) {
  const bool executes_as_told = model.execution.value.size() == model.actions.size();
  if (model.visible_values > 1 || !(executes_as_told || executed_is_seen)) return std::nullopt;
  const std::size_t states = model.states.size();
  double beta = 0;
  for (std::size_t first = 0; first < model.reward.size(); first += states) {
    const double mixing = least_overlap(model.transition, first, states, states);
    const double blur = least_overlap(model.observation, first, states, model.observations.size());
    beta = std::max(beta, (1 - mixing) * (3 - 2 * blur));
  }
  return beta + 1e-9;  // Covers the rounding of the overlaps.
}

}  // namespace noisefloor
