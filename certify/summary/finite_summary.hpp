#pragma once

#include <string>
#include <vector>

#include "certify/summary/table_summary.hpp"

// What the functions of table_summary.hpp say of a finite model's table.

namespace noisefloor {

[[nodiscard]] std::vector<std::string> describe_finite_guarantee(const Table& table);
[[nodiscard]] std::vector<std::string> finite_warnings(const Table& table);

/// Scope explored: the covered share, proved and estimated, one row a noise level.
[[nodiscard]] TextGrid coverage_grid(const Table& table);

}  // namespace noisefloor
