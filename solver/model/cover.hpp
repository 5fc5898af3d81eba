#pragma once

#include <cstdint>
#include <limits>
#include <vector>

namespace noisefloor {

enum class CoverKind {
  value,   ///< Cells whose action values fit in one window of width epsilon.
  radius,  ///< Cells of diameter at most epsilon / L_V.
};

/// A partition of beliefs (lattice nodes, or pieces of the simplex) into cells, with one action a cell.
struct Cover {
  static constexpr std::uint32_t no_cell = std::numeric_limits<std::uint32_t>::max();

  /// By belief. Cells are numbered in order of their first belief, which is their representative.
  std::vector<std::uint32_t> cell;
  std::vector<std::uint16_t> action;  ///< By cell.
};

}  // namespace noisefloor
