#pragma once

#include <string>

namespace noisefloor {

/// A bound printed to `digits` significant digits, rounded outward so that the printed number is a bound too.
[[nodiscard]] std::string format_up(double upper_bound, int digits = 4);
[[nodiscard]] std::string format_down(double lower_bound, int digits = 4);

}  // namespace noisefloor
