#include "cover/radius_cover.hpp"

#include <array>
#include <optional>

namespace noisefloor {
namespace {

/// Nodes along x, y and heading. Grows the side that adds most volume for its length, while one fits.
std::array<std::size_t, 3> largest_box(const LatticeShape& lattice, double diameter) {
  const std::array<double, 3> edge{lattice.pitch, lattice.pitch, lattice.heading_step()};
  const std::array<std::size_t, 3> most{lattice.width, lattice.height, lattice.headings};
  std::array<std::size_t, 3> box{1, 1, 1};
  for (;;) {
    std::optional<std::size_t> best;
    for (std::size_t axis = 0; axis < box.size(); ++axis) {
      if (box[axis] == most[axis] || edge[axis] > diameter) continue;
      if (!best || box[axis] * edge[axis] < box[*best] * edge[*best]) best = axis;
    }
    if (!best) return box;
    ++box[*best];
    diameter -= edge[*best];
  }
}

}  // namespace

Labels partition_by_radius(const LatticeShape& lattice, std::span<const std::uint8_t> wanted, double diameter) {
  const std::array<std::size_t, 3> box = largest_box(lattice, diameter);
  std::vector<std::size_t> corner_x(lattice.width);
  for (std::size_t x = 0; x < lattice.width; ++x) corner_x[x] = x - x % box[0];
  Labels labels(lattice.size());
  for (std::size_t row = 0; row < labels.size(); row += lattice.width) {
    const Node node = lattice.node(row);
    const std::size_t corner =
        lattice.index({0, node.y - node.y % box[1], node.heading - node.heading % box[2], node.spread});
    for (std::size_t x = 0; x < lattice.width; ++x) {
      labels[row + x] = wanted[row + x] != 0 ? corner + corner_x[x] : Cover::no_cell;
    }
  }
  return labels;
}

}  // namespace noisefloor
