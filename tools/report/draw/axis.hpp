#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace noisefloor::report {

/// The least and greatest of some numbers.
struct Extent {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  /// What is not finite is left out.
  void include(double value);
  [[nodiscard]] bool empty() const { return !(low <= high); }
};

struct Tick {
  double value = 0;
  std::string label;
};

/// A scale from `low` to `high`. The functions below make one for any extent, even an empty one or a single number.
struct Axis {
  std::string label;  ///< With its unit.
  double low = 0;
  double high = 1;
  bool logarithmic = false;
  std::vector<Tick> ticks;

  /// 0 at `low` and 1 at `high`. Not finite where the scale has no place for `value`.
  [[nodiscard]] double share(double value) const;
  [[nodiscard]] double value_at(double share) const;
};

/// Spans `extent` exactly, with ticks at 1, 2 or 5 times a power of ten.
[[nodiscard]] Axis exact_axis(std::string label, Extent extent);
/// The same, widened to the ticks around `extent`.
[[nodiscard]] Axis linear_axis(std::string label, Extent extent);
/// Widened to round numbers. An extent that reaches zero is cut to six decades.
[[nodiscard]] Axis log_axis(std::string label, Extent extent);
/// Name i stands at i, from -0.5 to their number less 0.5.
[[nodiscard]] Axis category_axis(std::string label, const std::vector<std::string>& names);

}  // namespace noisefloor::report
