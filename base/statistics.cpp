#include "base/statistics.hpp"

#include <cmath>

namespace noisefloor {

double Estimate::standard_error() const { return sd / std::sqrt(static_cast<double>(samples)); }

void RunningMean::add(double sample) {
  if (std::isnan(sample)) return;
  const double before = sample - mean_;
  mean_ += before / static_cast<double>(++samples_);
  squares_ += before * (sample - mean_);
}

Estimate RunningMean::estimate() const {
  if (samples_ == 0) return {NAN, NAN, 0};
  return {mean_, samples_ > 1 ? std::sqrt(squares_ / static_cast<double>(samples_ - 1)) : 0, samples_};
}

}  // namespace noisefloor
