#pragma once

#include "sim/validation/proxy_verdict.hpp"
#include "tools/cli/output.hpp"

namespace noisefloor::cli {

/// Sets "points", with each level's computed L_V and proxy, and "proxy".
void add_proxy_verdict(const Table& table, const ProxyVerdict& verdict, Json& object);
void print_proxy_verdict(const Table& table, const ProxyVerdict& verdict);

}  // namespace noisefloor::cli
