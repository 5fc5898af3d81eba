#include "base/rounding.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/text.hpp"

namespace noisefloor {
namespace {

std::string format_outward(double bound, int digits, double direction) {
  const auto print = [&](double value) { return fmt::format("{:.{}g}", value + 0.0, digits); };
  std::string nearest = print(bound);
  const double printed = parse_number(nearest).value();
  if (!(direction * (printed - bound) < 0)) return nearest;
  const double last_digit = std::pow(10.0, std::floor(std::log10(std::abs(printed))) - digits + 1);
  return print(printed + direction * last_digit);
}

}  // namespace

std::string format_up(double upper_bound, int digits) { return format_outward(upper_bound, digits, 1); }
std::string format_down(double lower_bound, int digits) { return format_outward(lower_bound, digits, -1); }

}  // namespace noisefloor
