#pragma once

#include <string>
#include <vector>

#include "certify/summary/table_summary.hpp"
#include "sim/experiment/runs.hpp"

// Runs in plain words, for the terminal and for the report. Margins are 95% confidence intervals.

namespace noisefloor {

/// One for each axis on which the schedule rises above the grid.
[[nodiscard]] std::vector<std::string> off_grid_warnings(const Schedule& schedule, const NoiseGrid& grid);

/// How well each method learnt the noise, one row a method.
[[nodiscard]] TextGrid learning_grid(const Runs& runs);

/// How well each method did the task.
[[nodiscard]] TextGrid driving_grid(const Runs& runs);

}  // namespace noisefloor
