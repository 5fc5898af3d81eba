#include "base/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>

#include "base/error.hpp"
#include "base/text.hpp"

namespace noisefloor {

std::uint64_t default_memory_limit() {
  std::uint64_t bytes = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGE_SIZE);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) bytes = std::min<std::uint64_t>(bytes, limit.rlim_cur);
  if (std::uint64_t cap = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> cap) bytes = std::min(bytes, cap);
  return bytes / 5 * 4;
}

std::uint64_t parse_bytes(std::string_view text) {
  std::string digits = lowercase(trim(text));
  if (digits.ends_with("ib")) digits.resize(digits.size() - 2);
  if (digits.ends_with('b')) digits.pop_back();
  double unit = 1;
  if (const auto power = std::string_view("kmgt").find(digits.empty() ? ' ' : digits.back());
      power != std::string::npos) {
    unit = std::pow(1024.0, power + 1);
    digits.pop_back();
  }
  const double bytes = parse_number(digits).value_or(0) * unit;
  if (!(bytes >= 1 && bytes < 1e19)) refuse("\"{}\" is not a size; write it as 512M or 4G", text);
  return static_cast<std::uint64_t>(bytes);
}

std::string format_bytes(double bytes) {
  constexpr std::array units = {"bytes", "KiB", "MiB", "GiB", "TiB"};
  std::size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  return fmt::format("{:.4g} {}", bytes, units[unit]);
}

}  // namespace noisefloor
