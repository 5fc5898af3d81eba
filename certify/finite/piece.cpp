#include "certify/finite/piece.hpp"

#include <algorithm>

namespace noisefloor {

Piece::Piece(std::size_t states, std::size_t actions)
    : states_(states), actions_(actions), coordinates_(states * states), upper_(states * actions) {
  for (std::size_t state = 0; state < states; ++state) coordinates_[state * states + state] = 1;
}

Piece::Piece(const FiniteModel& model, const WitnessBounds& bounds) : Piece(model.states.size(), model.actions.size()) {
  for (std::size_t state = 0; state < states_; ++state) bounds.upper_through(state, vertex(state), upper(state));
}

DenseBelief Piece::centre() const {
  DenseBelief mean(states_);
  for (std::size_t i = 0; i < coordinates_.size(); ++i) mean[i % states_] += coordinates_[i];
  normalise(mean);
  return mean;
}

Piece::Edge Piece::longest_edge() const {
  Edge longest{0, 0};
  double most = 0;
  for (std::size_t first = 0; first < states_; ++first) {
    for (std::size_t second = first + 1; second < states_; ++second) {
      double squared = 0;
      for (std::size_t state = 0; state < states_; ++state) {
        const double step = vertex(first)[state] - vertex(second)[state];
        squared += step * step;
      }
      if (squared > most) {
        most = squared;
        longest = {first, second};
      }
    }
  }
  return longest;
}

Piece Piece::half(Edge edge, std::size_t moved) const {
  Piece result = *this;
  const auto move_row = [&](std::vector<double>& rows, std::size_t width) {
    for (std::size_t i = 0; i < width; ++i) {
      rows[moved * width + i] = (rows[edge.first * width + i] + rows[edge.second * width + i]) / 2;
    }
  };
  move_row(result.coordinates_, states_);
  move_row(result.upper_, actions_);
  return result;
}

void Piece::improve(std::size_t index, const WitnessBounds& bounds, std::uint32_t point) {
  if (point < states_) return;
  std::vector<double> through(actions_);
  bounds.upper_through(point, vertex(index), through);
  std::ranges::transform(upper(index), through, upper(index).begin(),
                         [](double a, double b) { return std::min(a, b); });
}

}  // namespace noisefloor
