#pragma once

#include <cstdint>
#include <random>

namespace noisefloor {

/// A stream of random numbers that is the same with every standard library.
///
/// Streams that differ in any of seed, trial and purpose are independent. Seeding by trial, never by
/// thread, keeps results independent of the thread count; seeding by purpose lets two methods meet
/// the same disturbances although one of them draws more numbers elsewhere.
class Random {
 public:
  explicit Random(std::uint64_t seed, std::uint64_t trial = 0, std::uint64_t purpose = 0);

  /// Uniform on [0, 1).
  double uniform();
  /// Gaussian with mean 0 and variance 1.
  double normal();

 private:
  std::mt19937_64 engine_;
};

}  // namespace noisefloor
