#include "solver/lattice/taps.hpp"

#include <algorithm>
#include <cmath>

namespace noisefloor {
namespace {

constexpr double farthest = 1e8;  // Keeps offsets in range; they are clamped to the lattice anyway.

}  // namespace

int nearest_offset(double steps) {
  return static_cast<int>(std::copysign(std::floor(std::min(std::abs(steps), farthest) + 0.5 - 1e-6), steps));
}

Taps moment_taps(double mean, double variance) {
  const int centre = nearest_offset(mean);
  const double drift = std::clamp(mean - centre, -1.0, 1.0);
  const double second_moment = std::clamp(variance + drift * drift, std::abs(drift), farthest * farthest / 3);
  const int spacing = second_moment <= 1 ? 1 : nearest_offset(std::sqrt(3 * second_moment));
  const auto side = [&](double sign) {
    const double weight = (second_moment / spacing + sign * drift) / (2.0 * spacing);
    return weight < least_weight ? 0 : weight;
  };
  return {{centre - spacing, centre, centre + spacing}, {side(-1), std::max(1 - (side(-1) + side(1)), 0.0), side(1)}};
}

}  // namespace noisefloor
