#include "sim/validation/proxy_curve.hpp"

#include <cmath>
#include <map>

#include "base/csv.hpp"
#include "base/error.hpp"

namespace noisefloor {

ProxyCurve read_proxy_curve(const std::filesystem::path& file) {
  constexpr std::size_t max_rows = 1'000'000;
  CsvReader rows(file, {{"sigma_y", "m"}, {"lipschitz", ""}});
  std::map<double, double> knots;
  while (rows.next()) {
    const double sigma_y = rows.number(0).value_or(NAN);
    const double lipschitz = rows.number(1).value_or(NAN);
    if (!(sigma_y >= 0 && lipschitz > 0 && std::isfinite(sigma_y + lipschitz))) {
      rows.reject(fmt::format("sigma_y is {} and lipschitz {}; both must be finite, and lipschitz positive", sigma_y,
                              lipschitz));
    }
    if (knots.emplace(sigma_y, lipschitz).first->second != lipschitz) {
      rows.reject(fmt::format("sigma_y {} already has another value", sigma_y));
    }
    if (knots.size() > max_rows) rows.reject(fmt::format("the limit is {} rows", max_rows));
  }
  if (knots.empty()) refuse("{}: has no rows below its header", file.string());
  return [knots = std::move(knots)](double sigma_y) {
    const auto above = knots.lower_bound(sigma_y);
    if (above == knots.begin()) return above->second;
    const auto below = std::prev(above);
    if (above == knots.end()) return below->second;
    return std::lerp(below->second, above->second, (sigma_y - below->first) / (above->first - below->first));
  };
}

}  // namespace noisefloor
