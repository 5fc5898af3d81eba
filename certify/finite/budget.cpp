#include "certify/finite/budget.hpp"

#include <algorithm>
#include <utility>

namespace noisefloor {

Budget::Budget(double seconds, double work, std::uint64_t memory_bytes)
    : seconds_(seconds), work_(work), memory_bytes_(memory_bytes) {}

Budget Budget::until(double fraction) {
  Budget stage = *this;
  stage.seconds_ *= fraction;
  stage.work_ *= fraction - std::exchange(handed_out_, fraction);
  return stage;
}

double Budget::seconds_left() const {
  return seconds_ - std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

pomdp::Limits Budget::limits(double precision) const {
  pomdp::Limits limits;
  limits.precision = precision;
  limits.seconds = std::max(seconds_left(), 1e-3);
  if (work_ < unlimited) limits.work = static_cast<std::uint64_t>(std::max(work_, 1.0));
  limits.memory_bytes = memory_bytes_;
  return limits;
}

}  // namespace noisefloor
