#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "noisefloor/quantities.hpp"

namespace noisefloor {

/// The true noise at each filter step of an experiment.
struct Schedule {
  static constexpr std::size_t max_steps = 1'000'000;

  std::string name;
  std::vector<Noise> noise;  ///< Not empty.

  /// Past the end the last level holds.
  [[nodiscard]] Noise at(std::size_t step) const { return step < noise.size() ? noise[step] : noise.back(); }
};

/// `source` is "step" or "drift", the paper's two, or a CSV file step,sigma_y[,sigma_u] that is linear between its rows
/// and ends at the last. `sigma_u` serves where the source gives none. Throws InputError naming the line and the rule.
[[nodiscard]] Schedule read_schedule(const std::string& source, double sigma_u);

}  // namespace noisefloor
