#pragma once

#include <cstdint>

#include "base/progress.hpp"
#include "certify/finite/budget.hpp"
#include "certify/table/table.hpp"

// The cover of one noise level, in either scope. Each sets all of the record but the paper's constants.

namespace noisefloor {

/// Throws InputError when epsilon cannot be met within `most_pieces` and the budget.
[[nodiscard]] PointRecord cover_simplex(const FiniteModel& model, double epsilon, std::size_t most_pieces,
                                        Budget budget, const Progress& progress);

/// Covers what it can within the budget, which may be nothing.
[[nodiscard]] PointRecord cover_explored(const FiniteModel& model, double epsilon, std::uint64_t seed, Budget budget,
                                         const Progress& progress);

}  // namespace noisefloor
