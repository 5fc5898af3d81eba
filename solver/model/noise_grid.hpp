#pragma once

#include <cstddef>
#include <vector>

#include "noisefloor/quantities.hpp"

namespace noisefloor {

/// Every combination of two ascending lists without repeats. Points are numbered with sigma_y varying slowest.
struct NoiseGrid {
  static constexpr std::size_t max_points = 4096;

  std::vector<double> sigma_y;
  std::vector<double> sigma_u;

  [[nodiscard]] std::size_t size() const { return sigma_y.size() * sigma_u.size(); }
  [[nodiscard]] Noise operator[](std::size_t point) const {
    return {sigma_y[point / sigma_u.size()], sigma_u[point % sigma_u.size()]};
  }
  bool operator==(const NoiseGrid&) const = default;
};

/// Sorts both lists and drops repeats. Throws InputError when one is empty or holds a negative or non-finite level, or
/// when the grid has more than max_points.
[[nodiscard]] NoiseGrid make_noise_grid(std::vector<double> sigma_y, std::vector<double> sigma_u);

}  // namespace noisefloor
