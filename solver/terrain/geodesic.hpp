#pragma once

#include <vector>

#include "solver/terrain/terrain.hpp"

namespace noisefloor {

/// Metres from each pixel to `goal` (relative to the terrain's origin) through free pixels, by king's and knight's
/// moves that cut no corner; infinite where there is no path. At most 2.8% above the straight line in open space.
[[nodiscard]] std::vector<double> geodesic_distance(const Terrain& terrain, Position goal);

/// Fills the infinite distances, one layer of side-by-side pixels at a time: each takes the largest distance among its
/// neighbours in the layer before, plus one pixel. So a wall is never a short cut.
void continue_into_obstacles(const Terrain& terrain, std::vector<double>& distance);

}  // namespace noisefloor
