#include "sim/replay/replay.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <iterator>
#include <optional>
#include <utility>

#include "base/error.hpp"

namespace noisefloor {
namespace {

constexpr double none = ReplaySummary::none;

enum Column : std::size_t { t, v, omega, x, y, x_true, y_true };

struct Row {
  double time;
  Control odometry;  ///< From this row to the next.
  std::optional<Position> fix;
  std::optional<Position> truth;
};

/// Two NaNs are how many programs write "no value".
std::optional<Position> read_position(CsvReader& log, Column first) {
  const std::optional<double> east = log.number(first);
  const std::optional<double> north = log.number(first + 1);
  if (east.has_value() != north.has_value()) {
    log.reject(fmt::format("has only one of {} and {}; give both, or neither", log_columns()[first].name,
                           log_columns()[first + 1].name));
  }
  if (!east || (std::isnan(*east) && std::isnan(*north))) return std::nullopt;
  return Position{*east, *north};
}

/// Blank odometry keeps its last value.
Row read_row(CsvReader& log, Control last) {
  const std::optional<double> time = log.number(t);
  if (!time) log.reject("t is empty; every row needs a time, in seconds");
  return {*time,
          {log.number(v).value_or(last.speed), log.number(omega).value_or(last.yaw_rate)},
          read_position(log, x),
          read_position(log, x_true)};
}

std::array<std::pair<const char*, bool>, 3> named(Flags flags) {
  return {{{"outside_grid", flags.outside_grid}, {"correlated", flags.correlated}, {"unexcited", flags.unexcited}}};
}

std::array<std::pair<const char*, bool>, 6> named(Faults faults) {
  return {{{"invalid", faults.invalid},
           {"late", faults.late},
           {"gap", faults.gap},
           {"repeated", faults.repeated},
           {"outlier", faults.outlier},
           {"shifted", faults.shifted}}};
}

/// The median of non-negative values, from a histogram of their logarithms.
class Median {
 public:
  void add(double value) {
    ++counts_[std::round(bins_per_nat * std::log(value))];
    ++total_;
  }
  [[nodiscard]] double value() const {
    std::size_t seen = 0;
    for (const auto& [bin, count] : counts_) {
      seen += count;
      if (2 * seen >= total_) return std::exp(bin / bins_per_nat);
    }
    return none;
  }

 private:
  static constexpr double bins_per_nat = 1000;
  std::map<double, std::size_t> counts_;
  std::size_t total_ = 0;
};

class AxisError {
 public:
  void add(Position position, Position truth) {
    const double square = std::pow(position.x - truth.x, 2) + std::pow(position.y - truth.y, 2);
    if (!std::isfinite(square)) return;
    squares_ += square;
    axes_ += 2;
  }
  [[nodiscard]] double root_mean_square() const { return axes_ > 0 ? std::sqrt(squares_ / axes_) : none; }

 private:
  double squares_ = 0;
  double axes_ = 0;
};

class Tally {
 public:
  void add(const Row& row, const Tracker& tracker, Faults faults) {
    ++summary_.rows;
    for (const auto& [name, occurred] : named(faults)) {
      if (occurred) ++summary_.faults[name];
    }
    if (row.truth && tracker.position_known() && !faults.late) {
      position_error_.add(tracker.state().mean.position(), *row.truth);
    }
    if (!row.fix) return;
    ++summary_.fixes;
    if (row.truth) fix_error_.add(*row.fix, *row.truth);
    sigma_y_.add(tracker.belief().mean.sigma_y);
    sigma_u_.add(tracker.belief().mean.sigma_u);
    correlations_ += tracker.innovation_correlation();
    for (const auto& [name, raised] : named(tracker.flags())) summary_.flag_shares[name] += raised ? 1 : 0;
  }

  [[nodiscard]] ReplaySummary summary() const {
    ReplaySummary summary = summary_;
    summary.median = {sigma_y_.value(), sigma_u_.value()};
    summary.position_rmse = position_error_.root_mean_square();
    summary.fix_rmse = fix_error_.root_mean_square();
    summary.correlation = correlations_ / summary.fixes;
    for (auto& [name, share] : summary.flag_shares) share /= summary.fixes;
    return summary;
  }

 private:
  ReplaySummary summary_;
  Median sigma_y_;
  Median sigma_u_;
  AxisError position_error_;
  AxisError fix_error_;
  double correlations_ = 0;
};

std::string output_header(const NoiseGrid& grid) {
  std::string line =
      "t,x,y,heading,spread,sigma_y,sigma_y_low,sigma_y_high,sigma_u,sigma_u_low,sigma_u_high,flags,faults";
  for (std::size_t point = 0; point < grid.size(); ++point) {
    line += fmt::format(",p_{:g}_{:g}", grid[point].sigma_y, grid[point].sigma_u);
  }
  return line + '\n';
}

template <class Named>
std::string raised_names(const Named& all) {
  std::vector<const char*> names;
  for (const auto& [name, raised] : all) {
    if (raised) names.push_back(name);
  }
  return fmt::format("{}", fmt::join(names, " "));
}

std::string output_line(double time, const Tracker& tracker, Faults faults, const TrackerSetup& setup) {
  const Pose& pose = tracker.state().mean;
  const NoiseBelief& belief = tracker.belief();
  const double tail = 0.5 * (1 - setup.settings.credible_level);
  const Noise low = posterior_quantile(setup.grid, belief.weights, tail);
  const Noise high = posterior_quantile(setup.grid, belief.weights, 1 - tail);
  const auto if_known = [](bool known, double value) { return known ? fmt::format("{:.4f}", value) : std::string(); };
  const bool placed = tracker.position_known();
  std::string line = fmt::format(
      "{},{},{},{},{},{:.5g},{:g},{:g},{:.5g},{:g},{:g},{},{}", time, if_known(placed, pose.x),
      if_known(placed, pose.y), if_known(tracker.heading_known(), pose.heading),
      if_known(placed, tracker.state().spread()), belief.mean.sigma_y, low.sigma_y, high.sigma_y, belief.mean.sigma_u,
      low.sigma_u, high.sigma_u, raised_names(named(tracker.flags())), raised_names(named(faults)));
  for (const double weight : belief.weights) {
    if (weight < 1e-6) {
      line += ",0";
    } else {
      fmt::format_to(std::back_inserter(line), ",{:.4g}", weight);
    }
  }
  return line + '\n';
}

}  // namespace

std::vector<CsvColumn> log_columns() {
  return {{"t", "s"}, {"v", "m/s"},           {"omega", "rad/s"},    {"x", "m"},
          {"y", "m"}, {"x_true", "m", false}, {"y_true", "m", false}};
}

NoiseGrid wide_noise_grid() {
  return {{0.005, 0.007, 0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5,
           0.7,   1,     1.5,  2,     3,    5,    7,    10,   15,  20,   30,  50},
          {0.03, 0.1, 0.3, 1}};
}

std::vector<std::string> ReplaySummary::flags() const {
  std::vector<std::string> names;
  for (const auto& [name, share] : flag_shares) {
    if (share >= 0.1) names.push_back(name);
  }
  return names;
}

ReplaySummary replay(CsvReader& log, const TrackerSetup& setup, const std::function<void(std::string_view)>& write) {
  Tracker tracker(setup);
  Tally tally;
  Control odometry;
  if (write) write(output_header(setup.grid));
  while (log.next()) {
    const Row row = read_row(log, odometry);
    const Faults faults = tracker.take({row.time, odometry, {row.fix ? &*row.fix : nullptr, row.fix ? 1U : 0U}});
    if (!faults.late) odometry = row.odometry;
    tally.add(row, tracker, faults);
    if (write) write(output_line(row.time, tracker, faults, setup));
  }
  ReplaySummary summary = tally.summary();
  if (summary.fixes == 0) refuse("{}: has no fix; at least one row must give x and y", log.source());
  return summary;
}

}  // namespace noisefloor
