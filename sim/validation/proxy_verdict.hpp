#pragma once

#include <optional>
#include <string>
#include <vector>

#include "certify/table/table.hpp"
#include "sim/validation/proxy_curve.hpp"

namespace noisefloor {

/// The paper's gap for one pair, beside the losses above the floor that it stands for.
struct GapComparison {
  std::size_t truth = 0;
  std::size_t assumed = 0;
  double proxy = 0;  ///< With the table's own discount and epsilon.
  double theorem = 0;
  double exact = 0;  ///< At the worst belief.
  bool under_theorem = false;
  bool under_exact = false;  ///< By more than the exact loss's own slack.
};

/// The least-squares constants of L_V = base + growth (sigma_y / 0.3)^2 and Delta_Q = c_q |d sigma_y| (1 + L_V).
/// Errors are root mean square, relative to that of what is fitted.
struct ProxyFit {
  double base = 0;
  double growth = 0;
  double lipschitz_error = 0;
  double c_q = not_given;
  double delta_q_error = not_given;
};

/// Up to `below`, no wrong sigma_y costs more than the floor; by `above`, one does.
struct Crossover {
  double below = 0;
  std::optional<double> above;  ///< Empty when there is no crossover on the grid.
  double m_minus = not_given;   ///< The corollary's constants up to `below`; they need two levels there.
  double l_minus = not_given;
};

struct ProxyVerdict {
  std::vector<double> proxy;  ///< By point.
  /// The largest factor between proxy and computed L_V: as they are, and after the best change of units.
  double value_factor = 1;
  double shape_factor = 1;
  /// L_V at the highest sigma_y over that at the lowest.
  double computed_growth = 1;
  double proxy_growth = 1;
  std::vector<GapComparison> gaps;  ///< For every pair of different points.
  ProxyFit fit;
  Crossover crossover;                ///< By the loss at the worst belief.
  Crossover crossover_at_start;       ///< By the loss from the start.
  std::string verdict;                ///< "agrees", "disagrees", or "undecided" when there is one sigma_y only.
  std::vector<std::string> findings;  ///< In plain words, the verdict first.
};

/// Holds a proxy against a table's figures. It agrees if its shape is within a tenth of the computed L_V's, and its
/// gap never understates the exact excess loss.
[[nodiscard]] ProxyVerdict judge_proxy(const Table& table, const ProxyCurve& curve);

}  // namespace noisefloor
