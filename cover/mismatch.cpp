#include "cover/mismatch.hpp"

#include <algorithm>

namespace noisefloor {

double action_value_mismatch(const ActionBounds& truth, const ActionBounds& assumed, const Cover& cover,
                             std::size_t first_item) {
  double largest = 0;
  for (std::size_t item = 0; item < truth.items; ++item) {
    if (cover.cell[first_item + item] == Cover::no_cell) continue;
    double here = 0;
    for (std::size_t action = 0; action < truth.actions; ++action) {
      here = std::max(here, std::max(truth.hi(item, action) - assumed.lo(item, action),
                                     assumed.hi(item, action) - truth.lo(item, action)));
    }
    largest = std::max(largest, here);
  }
  return largest;
}

double greedy_gap(const ActionBounds& truth, const Cover& cover, std::size_t first_item) {
  double largest = 0;
  for (std::size_t item = 0; item < truth.items; ++item) {
    const std::uint32_t cell = cover.cell[first_item + item];
    if (cell == Cover::no_cell) continue;
    const std::size_t taken = cover.action[cell];
    const double earned = truth.lo(item, taken);
    double best = earned;
    for (std::size_t action = 0; action < truth.actions; ++action) {
      best = std::max(best, action == taken ? earned : truth.hi(item, action));
    }
    largest = std::max(largest, best - earned);
  }
  return largest;
}

double theorem_loss(CoverKind kind, double delta_q, double rho, double epsilon, double discount) {
  return 2 * (delta_q + epsilon * (kind == CoverKind::value ? std::max(rho, 1.0) : rho)) / (1 - discount);
}

}  // namespace noisefloor
