#pragma once

#include <string>
#include <vector>

#include "certify/table/table.hpp"

namespace noisefloor::cli {

/// `info --belief` for a finite model's table: at each noise level, every action's bounds, the cell, and what each
/// level's controller loses from there.
void show_belief(Table table, const std::vector<std::string>& belief, bool json);

}  // namespace noisefloor::cli
