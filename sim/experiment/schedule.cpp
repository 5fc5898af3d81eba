#include "sim/experiment/schedule.hpp"

#include <cmath>
#include <filesystem>

#include "base/csv.hpp"
#include "base/error.hpp"

namespace noisefloor {
namespace {

constexpr double largest_noise = 1e6;

struct Knot {
  std::size_t step;
  Noise noise;
};

/// The first level also holds before the first knot.
std::vector<Noise> interpolated(const std::vector<Knot>& knots) {
  std::vector<Noise> noise(knots.front().step + 1, knots.front().noise);
  for (std::size_t next = 1; next < knots.size(); ++next) {
    const Knot& from = knots[next - 1];
    const Knot& to = knots[next];
    for (std::size_t step = from.step + 1; step <= to.step; ++step) {
      const double share = static_cast<double>(step - from.step) / (to.step - from.step);
      noise.push_back({std::lerp(from.noise.sigma_y, to.noise.sigma_y, share),
                       std::lerp(from.noise.sigma_u, to.noise.sigma_u, share)});
    }
  }
  return noise;
}

std::vector<Knot> read_knots(const std::filesystem::path& file, double sigma_u) {
  const std::vector<CsvColumn> columns{{"step", ""}, {"sigma_y", "m"}, {"sigma_u", "m/s", false}};
  CsvReader rows(file, columns);
  const auto field = [&](std::size_t column, double most) {
    const std::optional<double> value = rows.number(column);
    if (!value) rows.reject(fmt::format("{} is empty; every row must give it", columns[column].name));
    if (!(*value >= 0 && *value <= most)) {
      rows.reject(fmt::format("{} is {}; it must be from 0 to {}", columns[column].name, *value, most));
    }
    return *value;
  };
  std::vector<Knot> knots;
  while (rows.next()) {
    const double step = field(0, Schedule::max_steps);
    if (step != std::floor(step))
      rows.reject(fmt::format("step is {}; it must be a whole number of filter steps", step));
    if (!knots.empty() && step <= knots.back().step) {
      rows.reject(fmt::format("step is {} after {}; steps must rise, so put a jump on two successive steps", step,
                              knots.back().step));
    }
    knots.push_back(
        {static_cast<std::size_t>(step), {field(1, largest_noise), rows.has(2) ? field(2, largest_noise) : sigma_u}});
  }
  if (knots.empty() || knots.back().step == 0) {
    refuse("{}: has no row after step 0; the last row's step is where the schedule ends", file.string());
  }
  return knots;
}

}  // namespace

Schedule read_schedule(const std::string& source, double sigma_u) {
  const Noise nominal{0.05, sigma_u};
  const Noise degraded{0.8, sigma_u};
  if (source == "step") return {source, interpolated({{99, nominal}, {100, degraded}, {299, degraded}})};
  if (source == "drift") return {source, interpolated({{100, nominal}, {350, degraded}, {399, degraded}})};
  const std::filesystem::path file = source;
  if (std::error_code unreadable; !std::filesystem::exists(file, unreadable)) {
    refuse("the schedule {} is no file; give step, drift, or a CSV file with the columns step,sigma_y", source);
  }
  return {file.filename().string(), interpolated(read_knots(file, sigma_u))};
}

}  // namespace noisefloor
