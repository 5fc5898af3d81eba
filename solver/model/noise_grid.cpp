#include "solver/model/noise_grid.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"

namespace noisefloor {
namespace {

std::vector<double> in_order(std::vector<double> levels, const char* name) {
  if (levels.empty()) refuse("{} is empty; list at least one noise level", name);
  for (const double level : levels) {
    if (!(std::isfinite(level) && level >= 0)) refuse("{} holds {}; it must be finite and not negative", name, level);
  }
  std::ranges::sort(levels);
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  return levels;
}

}  // namespace

NoiseGrid make_noise_grid(std::vector<double> sigma_y, std::vector<double> sigma_u) {
  NoiseGrid grid{in_order(std::move(sigma_y), "sigma_y"), in_order(std::move(sigma_u), "sigma_u")};
  if (grid.size() > NoiseGrid::max_points) {
    refuse("the noise grid has {} points; the limit is {}", grid.size(), NoiseGrid::max_points);
  }
  return grid;
}

}  // namespace noisefloor
