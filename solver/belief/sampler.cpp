#include "solver/belief/sampler.hpp"

#include <cmath>

namespace noisefloor {
namespace {

std::uint32_t draw_column(const SparseRows& matrix, std::size_t row, Random& random) {
  const std::size_t first = matrix.row_start[row];
  return matrix.column[first + draw({&matrix.value[first], matrix.row_start[row + 1] - first}, random.uniform())];
}

}  // namespace

std::uint32_t draw(std::span<const double> weights, double uniform) {
  std::uint32_t drawn = 0;
  for (std::uint32_t i = 0; i < weights.size() && uniform >= 0; ++i) {
    if (weights[i] > 0) drawn = i;
    uniform -= weights[i];
  }
  return drawn;
}

Step draw_step(const FiniteModel& model, std::uint32_t state, std::uint32_t action, Random& random) {
  const std::size_t first_row = draw_column(model.execution, action, random) * model.states.size();
  const std::uint32_t next = draw_column(model.transition, first_row + state, random);
  return {next, model.signal(next, draw_column(model.observation, first_row + next, random))};
}

std::size_t horizon(double discount) { return 1 + static_cast<std::size_t>(std::log(1e-6) / std::log(discount)); }

}  // namespace noisefloor
