#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "solver/belief/witness_bounds.hpp"

namespace noisefloor {

/// A simplex of beliefs with as many vertices as there are states, and upper bounds on Q* at each vertex.
class Piece {
 public:
  struct Edge {
    std::size_t first;
    std::size_t second;
  };

  /// The whole simplex, with every upper bound 0.
  Piece(std::size_t states, std::size_t actions);
  /// The whole simplex, bounded by a witness's corners.
  Piece(const FiniteModel& model, const WitnessBounds& bounds);

  [[nodiscard]] std::size_t vertices() const { return states_; }
  [[nodiscard]] BeliefView vertex(std::size_t index) const { return {&coordinates_[index * states_], states_}; }
  [[nodiscard]] std::span<double> upper(std::size_t index) { return {&upper_[index * actions_], actions_}; }
  [[nodiscard]] double upper(std::size_t index, std::size_t action) const { return upper_[index * actions_ + action]; }
  [[nodiscard]] DenseBelief centre() const;

  /// Ties go to the first, so every bisection is a part of one and the same infinite tree.
  [[nodiscard]] Edge longest_edge() const;
  /// The half in which vertex `moved` is at the middle of `edge`, bounded there by convexity.
  [[nodiscard]] Piece half(Edge edge, std::size_t moved) const;
  /// Lowers the bounds at a vertex to what one point of the witness gives.
  void improve(std::size_t index, const WitnessBounds& bounds, std::uint32_t point);

 private:
  std::size_t states_;
  std::size_t actions_;
  std::vector<double> coordinates_;
  std::vector<double> upper_;
};

}  // namespace noisefloor
