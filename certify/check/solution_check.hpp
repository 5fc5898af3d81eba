#pragma once

#include <string>
#include <vector>

#include "solver/model/finite_model.hpp"
#include "solver/model/witness.hpp"

namespace noisefloor::check {

/// The claims that fail, among: the stated residuals hold, the controller earns at least `value_lower` from the start,
/// and no policy earns more than `value_upper`. Throws InputError when the model or the witnesses are malformed.
[[nodiscard]] std::vector<std::string> check_witnesses(const FiniteModel& model, const Witnesses& witnesses,
                                                       double value_lower, double value_upper);

}  // namespace noisefloor::check
