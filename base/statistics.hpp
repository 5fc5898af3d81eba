#pragma once

#include <cstddef>

namespace noisefloor {

/// What independent samples say about their mean. With no sample, `mean` and `sd` are NaN; with one, `sd` is 0.
struct Estimate {
  double mean = 0;
  double sd = 0;  ///< Of one sample, with divisor n - 1.
  std::size_t samples = 0;

  [[nodiscard]] double standard_error() const;
  /// Half the width of the 95% confidence interval, by the normal approximation.
  [[nodiscard]] double margin() const { return 1.96 * standard_error(); }
};

/// Welford's recurrence. Add in a fixed order for a result that is the same to the last bit.
class RunningMean {
 public:
  /// NaN stands for a trial in which the quantity was not defined, and is left out.
  void add(double sample);
  [[nodiscard]] Estimate estimate() const;

 private:
  double mean_ = 0;
  double squares_ = 0;
  std::size_t samples_ = 0;
};

}  // namespace noisefloor
