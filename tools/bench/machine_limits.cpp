#include "tools/bench/machine_limits.hpp"

#include <benchmark/benchmark.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tools/bench/machine_limits.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace noisefloor::bench::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

double multiply_add_loop(int rounds) {
  const hn::ScalableTag<float> d;
  const auto half = hn::Set(d, 0.5F);
  const auto start = [&](float i) HWY_ATTR { return hn::Set(d, i + rounds); };
  // Enough independent chains to hide the latency.
  auto a = start(0), b = start(1), c = start(2), e = start(3), f = start(4), g = start(5), h = start(6), i = start(7),
       j = start(8), k = start(9), l = start(10), m = start(11);
  const auto each = [&](auto&& apply) HWY_ATTR {
    apply(a), apply(b), apply(c), apply(e), apply(f), apply(g), apply(h), apply(i), apply(j), apply(k), apply(l),
        apply(m);
  };
  for (int round = 0; round < rounds; ++round)
    each([&](auto& chain) HWY_ATTR { chain = hn::MulAdd(chain, half, half); });
  each([&](auto& chain) HWY_ATTR { benchmark::DoNotOptimize(hn::GetLane(hn::SumOfLanes(d, chain))); });
  return 2.0 * 12 * hn::Lanes(d) * rounds;
}

float sum_loop(std::span<const float> numbers) {
  const hn::ScalableTag<float> d;
  auto even = hn::Zero(d), odd = hn::Zero(d);
  for (std::size_t i = 0; i < numbers.size(); i += 2 * hn::Lanes(d)) {
    even = hn::Add(even, hn::LoadU(d, &numbers[i]));
    odd = hn::Add(odd, hn::LoadU(d, &numbers[i + hn::Lanes(d)]));
  }
  return hn::GetLane(hn::SumOfLanes(d, hn::Add(even, odd)));
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace noisefloor::bench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noisefloor::bench {

HWY_EXPORT(multiply_add_loop);
HWY_EXPORT(sum_loop);
HWY_EXPORT(target_name);

double multiply_add(int rounds) { return HWY_DYNAMIC_DISPATCH(multiply_add_loop)(rounds); }
float sum(std::span<const float> numbers) { return HWY_DYNAMIC_DISPATCH(sum_loop)(numbers); }
const char* instruction_set() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace noisefloor::bench
#endif
