#pragma once

#include <fmt/core.h>

#include <string>
#include <vector>

namespace noisefloor::check {

struct Failure {
  std::string claim;   ///< Its kind, such as "residual" or "diameter".
  std::string detail;  ///< The place, what the table says, and what was found.
};

struct Verdict {
  std::vector<Failure> failures;  ///< In the order checked.
  std::vector<std::string> verified;
  std::vector<std::string> not_verified;

  /// A check that verified nothing proves nothing.
  [[nodiscard]] bool valid() const { return failures.empty() && !verified.empty(); }

  /// Records a failure unless `holds`, and returns `holds`. Phrase it so that NaN makes it false.
  template <class... Args>
  bool require(bool holds, const char* claim, fmt::format_string<Args...> detail, Args&&... args) {
    if (!holds) failures.push_back({claim, fmt::format(detail, std::forward<Args>(args)...)});
    return holds;
  }
};

}  // namespace noisefloor::check
