#include "base/statistics.hpp"

#include <catch2/catch.hpp>
#include <cmath>

#include "base/random.hpp"

namespace noisefloor {
namespace {

TEST_CASE("a running mean leaves out NaN and survives a large offset") {
  RunningMean running;
  CHECK(std::isnan(running.estimate().mean));
  for (const double sample : {1.0, 2.0, std::nan(""), 3.0, 6.0}) running.add(1e9 + sample);
  const Estimate estimate = running.estimate();
  CHECK(estimate.mean == 1e9 + 3);
  CHECK(estimate.sd == Approx(std::sqrt(14.0 / 3)));
  CHECK(estimate.standard_error() == Approx(std::sqrt(14.0 / 3) / 2));
}

TEST_CASE("random streams repeat, and those of neighbouring trials are uncorrelated") {
  CHECK(Random(1, 2, 3).normal() == Random(1, 2, 3).normal());
  CHECK(Random(1, 2, 3).normal() != Random(1, 3, 2).normal());
  RunningMean product;
  for (int trial = 0; trial < 2000; ++trial) product.add(Random(1, trial).normal() * Random(1, trial + 1).normal());
  CHECK(std::abs(product.estimate().mean) < 4 * product.estimate().standard_error());
  CHECK(product.estimate().sd == Approx(1).margin(0.15));
}

}  // namespace
}  // namespace noisefloor
