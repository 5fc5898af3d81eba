#pragma once

#include "certify/table/table.hpp"
#include "tools/cli/output.hpp"

// What `certify` and `info` show of a table. Neither needs its large arrays.

namespace noisefloor::cli {

[[nodiscard]] Json table_json(const Table& table);
void print_table(const Table& table);

}  // namespace noisefloor::cli
