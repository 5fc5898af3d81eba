#include "certify/check/solution_check.hpp"

#include <fmt/core.h>

#include "certify/check/controller_proof.hpp"
#include "certify/check/upper_proof.hpp"
#include "solver/model/validate_witnesses.hpp"

namespace noisefloor::check {

std::vector<std::string> check_witnesses(const FiniteModel& stored, const Witnesses& witnesses, double value_lower,
                                         double value_upper) {
  validate(stored);
  validate(witnesses, stored);
  const FiniteModel model = renormalised(stored);
  const ControllerProof lower(model, witnesses.controller);
  UpperProof upper(model, witnesses.upper);
  std::vector<std::string> failures;
  if (!(lower.residual() <= witnesses.controller.residual)) {
    failures.push_back(fmt::format("lower residual: {} is stated, but it is {} at {}", witnesses.controller.residual,
                                   lower.residual(), lower.worst_place()));
  }
  if (!(upper.residual() <= witnesses.upper.residual)) {
    failures.push_back(fmt::format("upper residual: {} is stated, but it is {} at {}", witnesses.upper.residual,
                                   upper.residual(), upper.worst_place()));
  }
  if (const double proved = lower.earns_at_start(witnesses.start); !(value_lower <= proved)) {
    failures.push_back(fmt::format("policy value: {} is stated, but only {} is proved", value_lower, proved));
  }
  if (const double proved = upper.at_start(witnesses.start); !(value_upper >= proved)) {
    failures.push_back(fmt::format("upper bound: {} is stated, but only {} is proved", value_upper, proved));
  }
  return failures;
}

}  // namespace noisefloor::check
