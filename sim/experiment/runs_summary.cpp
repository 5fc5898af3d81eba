#include "sim/experiment/runs_summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace noisefloor {
namespace {

std::string with_margin(const Estimate& estimate, int decimals) {
  if (std::isnan(estimate.mean)) return "-";
  return fmt::format("{:.{}f} ± {:.{}f}", estimate.mean, decimals, estimate.margin(), decimals);
}

std::string percent(const Estimate& rate) {
  return std::isnan(rate.mean) ? std::string("-") : fmt::format("{:.1f}%", 100 * rate.mean);
}

}  // namespace

std::vector<std::string> off_grid_warnings(const Schedule& schedule, const NoiseGrid& grid) {
  std::vector<std::string> warnings;
  const auto check = [&](const char* name, double Noise::*axis, double top) {
    const double highest = std::ranges::max(schedule.noise, {}, axis).*axis;
    if (highest <= top) return;
    warnings.push_back(
        fmt::format("the schedule takes {} to {:g}, above the table's highest level {:g}; nothing is certified there",
                    name, highest, top));
  };
  check("sigma_y", &Noise::sigma_y, grid.sigma_y.back());
  check("sigma_u", &Noise::sigma_u, grid.sigma_u.back());
  return warnings;
}

TextGrid learning_grid(const Runs& runs) {
  TextGrid rows{
      {"trigger", "estimator", "sigma_y delay", "false alarms", "sigma_y error", "sigma_u delay", "sigma_u error"}};
  for (const MethodRuns& method : runs.methods) {
    const auto figure = [&](double Outcome::*field, int decimals) {
      return with_margin(method.estimate(field), decimals);
    };
    rows.push_back({method.trigger, method.estimator, figure(&Outcome::detection_delay, 1),
                    percent(method.estimate(&Outcome::false_alarm)), figure(&Outcome::tracking_mae, 3),
                    figure(&Outcome::sigma_u_delay, 1), figure(&Outcome::sigma_u_mae, 3)});
  }
  return rows;
}

TextGrid driving_grid(const Runs& runs) {
  const MethodRuns& first = runs.methods.front();
  TextGrid rows{
      {"trigger", "estimator", "probing", "uncovered", "crashed", "arrived", "net return", "gain over first"}};
  for (const MethodRuns& method : runs.methods) {
    const auto rate = [&](double Outcome::*field) { return percent(method.estimate(field)); };
    rows.push_back({method.trigger, method.estimator, rate(&Outcome::probe_fraction),
                    rate(&Outcome::uncovered_fraction), rate(&Outcome::crashed), rate(&Outcome::arrived),
                    with_margin(method.estimate(&Outcome::net_return), 2),
                    &method == &first ? "-" : with_margin(method.net_gain_over(first), 2)});
  }
  return rows;
}

}  // namespace noisefloor
