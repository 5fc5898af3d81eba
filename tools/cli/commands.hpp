#pragma once

#include "tools/cli/command.hpp"

// Each is defined in the file of its command's name.

namespace noisefloor::cli {

// void declare_NAME(Command& command);
void declare_replay(Command& command);
void declare_simulate(Command& command);

void declare_solve(Command& command);

}  // namespace noisefloor::cli
