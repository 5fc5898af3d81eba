#pragma once

#include <filesystem>

#include "solver/model/scenario.hpp"

namespace noisefloor {

/// Reads and validates a scenario and the map that it names. Throws InputError naming the file, line and rule.
[[nodiscard]] Scenario read_scenario(const std::filesystem::path& file);

}  // namespace noisefloor
