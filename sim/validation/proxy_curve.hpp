#pragma once

#include <filesystem>
#include <functional>

namespace noisefloor {

/// A guess at L_V as a function of sigma_y. It is positive.
using ProxyCurve = std::function<double(double sigma_y)>;

/// From a CSV file with the columns sigma_y and lipschitz, in any order of rows: straight between them, and level
/// beyond the first and last. Throws InputError naming the line at fault.
[[nodiscard]] ProxyCurve read_proxy_curve(const std::filesystem::path& file);

}  // namespace noisefloor
