#pragma once

#include <chrono>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace noisefloor::cli {

using Json = nlohmann::ordered_json;

/// To standard output. NaN and infinity become null.
void print_json(const Json& object);

/// To standard output, folded to fit a terminal.
void print_paragraph(std::string_view text);

/// To standard output, in columns aligned right.
void print_grid(const std::vector<std::vector<std::string>>& rows);

/// To standard error.
void warn(std::string_view message);

/// Shows progress on standard error: a bar with the time left on a terminal, and otherwise a line every few seconds.
/// Pass it as a Progress with std::ref.
class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void operator()(std::string_view stage, double fraction);
  /// Names work that cannot be measured, on a terminal only.
  void announce(std::string_view stage);
  /// Wipes the bar; call it before printing results.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;
  bool on_terminal_;
  bool drawn_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_update_ = start_;
};

}  // namespace noisefloor::cli
