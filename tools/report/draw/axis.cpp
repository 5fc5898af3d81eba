#include "tools/report/draw/axis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace noisefloor::report {
namespace {

constexpr double largest = 1e100;
constexpr double slack = 1e-9;

/// Wide enough that its ticks are different numbers.
Extent drawable(Extent extent) {
  if (extent.empty()) return {0, 1};
  extent = {std::clamp(extent.low, -largest, largest), std::clamp(extent.high, -largest, largest)};
  const double size = std::max(std::abs(extent.low), std::abs(extent.high));
  if (size < 1 / largest) return {0, 1};
  return extent.high - extent.low > slack * size ? extent : Extent{extent.low - size / 10, extent.high + size / 10};
}

double tick_step(Extent extent) {
  const double least = (extent.high - extent.low) / 7;
  const double decade = std::pow(10.0, std::floor(std::log10(least)));
  for (const double multiple : {1, 2, 5}) {
    if (multiple * decade >= least) return multiple * decade;
  }
  return 10 * decade;
}

std::string tick_label(double value) {
  const std::string digits = fmt::format("{:.11g}", std::abs(value));
  return value < 0 ? "−" + digits : digits;
}

Axis ticked(std::string label, Extent extent, double step) {
  Axis axis{std::move(label), extent.low, extent.high, false, {}};
  const auto last = std::llround(std::floor(extent.high / step + slack));
  for (auto i = std::llround(std::ceil(extent.low / step - slack)); i <= last; ++i) {
    axis.ticks.push_back({i * step, tick_label(i * step)});
  }
  return axis;
}

}  // namespace

void Extent::include(double value) {
  if (!std::isfinite(value)) return;
  low = std::min(low, value);
  high = std::max(high, value);
}

double Axis::share(double value) const {
  return logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

double Axis::value_at(double share) const {
  return logarithmic ? low * std::pow(high / low, share) : std::lerp(low, high, share);
}

Axis exact_axis(std::string label, Extent extent) {
  extent = drawable(extent);
  return ticked(std::move(label), extent, tick_step(extent));
}

Axis linear_axis(std::string label, Extent extent) {
  extent = drawable(extent);
  const double step = tick_step(extent);
  return ticked(std::move(label),
                {std::floor(extent.low / step + slack) * step, std::ceil(extent.high / step - slack) * step}, step);
}

Axis log_axis(std::string label, Extent extent) {
  const double high = extent.high > 1 / largest ? std::min(extent.high, largest) : 1;
  const double low = extent.low > 1 / largest && extent.low <= high ? extent.low : high / 1e6;
  const std::vector<double> multiples = high / low < 100 ? std::vector<double>{1, 2, 5} : std::vector<double>{1};
  Axis axis{std::move(label), 0, 0, true, {}};
  for (int decade = static_cast<int>(std::floor(std::log10(low))) - 1; axis.high == 0; ++decade) {
    for (const double multiple : multiples) {
      const double value = multiple * std::pow(10.0, decade);
      if (axis.high != 0) break;
      if (value <= low * (1 + slack)) axis.ticks.clear();
      axis.ticks.push_back({value, fmt::format("{:.7g}", value)});
      if (value >= high * (1 - slack) && axis.ticks.size() > 1) axis.high = value;
    }
  }
  axis.low = axis.ticks.front().value;
  return axis;
}

Axis category_axis(std::string label, const std::vector<std::string>& names) {
  Axis axis{std::move(label), -0.5, names.size() - 0.5, false, {}};
  for (const std::string& name : names) axis.ticks.push_back({static_cast<double>(axis.ticks.size()), name});
  return axis;
}

}  // namespace noisefloor::report
