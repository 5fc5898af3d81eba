#pragma once

#include <array>

namespace noisefloor {

/// Where one coordinate of a belief goes in one decision: a distribution over three offsets, in lattice steps.
struct Taps {
  std::array<int, 3> offset{};  ///< Ascending.
  std::array<double, 3> weight{};

  auto operator<=>(const Taps&) const = default;
};

/// Weights below this are dropped, so that rounding never decides whether a transition exists.
inline constexpr double least_weight = 1e-9;

/// Evenly spaced taps with this mean and variance, or with the least variance that whole offsets allow. The spacing
/// keeps the kurtosis near a Gaussian's. Negating the mean mirrors them.
[[nodiscard]] Taps moment_taps(double mean, double variance);

/// Rounds halves toward zero, with a margin so that a step of exactly 2.5 pitches goes the same way on every machine.
[[nodiscard]] int nearest_offset(double steps);

}  // namespace noisefloor
