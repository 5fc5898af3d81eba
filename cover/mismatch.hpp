#pragma once

#include <cstdint>
#include <span>

#include "cover/action_bounds.hpp"
#include "solver/model/cover.hpp"

// What it costs to follow the cover of an assumed noise level when another is true. Maxima are over the items that lie
// in cells. `first_item` places a run of items within the cover, so a large model can be passed a run at a time.

namespace noisefloor {

/// An upper bound on Delta_Q, the largest |Q*_true - Q*_assumed|.
[[nodiscard]] double action_value_mismatch(const ActionBounds& truth, const ActionBounds& assumed, const Cover& cover,
                                           std::size_t first_item = 0);

/// An upper bound on the largest V*_true(b) - Q*_true(b, the cover's action at b).
[[nodiscard]] double greedy_gap(const ActionBounds& truth, const Cover& cover, std::size_t first_item = 0);

/// Theorem 1's bound on the loss: 2 (Delta_Q + epsilon rho) / (1 - gamma). The theorem assumes a radius cover; for a
/// value cover, whose action is 2 epsilon-greedy under the assumed noise, rho is taken as at least 1.
[[nodiscard]] double theorem_loss(CoverKind kind, double delta_q, double rho, double epsilon, double discount);

}  // namespace noisefloor
