#pragma once

#include <filesystem>
#include <string_view>

namespace noisefloor::test {

/// The root of the checkout.
[[nodiscard]] std::filesystem::path source_dir();

/// The folder of third-party maps, models and logs. Call it only from cases tagged [shared]: when the folder is absent
/// it ends the program with the status that CTest reports as skipped.
[[nodiscard]] std::filesystem::path shared_dir();

/// A new empty folder, removed with all it holds when this goes out of scope.
class ScratchDir {
 public:
  ScratchDir();
  ~ScratchDir();
  ScratchDir(const ScratchDir&) = delete;
  ScratchDir& operator=(const ScratchDir&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path operator/(std::string_view name) const { return path_ / name; }
  /// Stores `bytes` as the file `name`, and returns its path.
  std::filesystem::path write(std::string_view name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

}  // namespace noisefloor::test
