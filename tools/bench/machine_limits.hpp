#pragma once

#include <span>

// Loops that do nothing but arithmetic, or nothing but reading, on the widest vectors that the processor has.

namespace noisefloor::bench {

/// Returns the single-precision operations done, a fused multiply-add counting as two.
double multiply_add(int rounds);

/// The size is a multiple of 256.
float sum(std::span<const float> numbers);

const char* instruction_set();

}  // namespace noisefloor::bench
