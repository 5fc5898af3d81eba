#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace noisefloor {

/// A matrix in compressed rows. Within a row, columns ascend and no value is zero.
struct SparseRows {
  std::vector<std::uint64_t> row_start{0};  ///< Row r is entries row_start[r] up to row_start[r + 1].
  std::vector<std::uint32_t> column;
  std::vector<double> value;

  [[nodiscard]] std::size_t rows() const { return row_start.size() - 1; }
  bool operator==(const SparseRows&) const = default;
};

/// A discounted finite POMDP with S states, whose rewards are to be maximised. Commanding action a in state s leads to
/// state s' and observation o with probability
///
///     sum over k of execution(a, k) * transition(k * S + s, s') * observation(k * S + s', o),
///
/// where k is the action that is executed. Every row sums to 1 up to rounding.
struct FiniteModel {
  std::vector<std::string> states;
  std::vector<std::string> actions;
  std::vector<std::string> observations;
  double discount = 0;
  bool is_cost = false;  ///< The source gave costs: `reward` holds them negated, and results are shown as costs.
  std::vector<double> start;
  std::vector<double> reward;  ///< Expected reward of commanding a in s, at [a * S + s].
  SparseRows execution;        ///< The identity, unless actuator noise is mixed in.
  SparseRows transition;
  SparseRows observation;
  /// Joint values of the fully observed variables. State s has the value s / (S / visible_values); every observation
  /// reveals the value reached, and the value at the start is known before the first action.
  std::uint32_t visible_values = 1;

  bool operator==(const FiniteModel&) const = default;
};

}  // namespace noisefloor
