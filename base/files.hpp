#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace noisefloor {

/// The content of a file or pipe. Throws InputError when it cannot be read or holds more than `max_bytes`.
[[nodiscard]] std::string read_bytes(const std::filesystem::path& file, std::size_t max_bytes);

/// A file that appears whole or not at all. Write to temporary(), close it, then commit(). Until then the destination
/// is untouched; afterwards, processes that had the old file open still see the old content.
class AtomicFile {
 public:
  /// Throws InputError when no file can be made there.
  explicit AtomicFile(const std::filesystem::path& destination);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  [[nodiscard]] const std::filesystem::path& temporary() const { return temporary_; }
  /// Throws SystemError when the disk fails.
  void commit();

  /// Removes the half-written files that killed processes left. Call it only when no one else writes `destination`.
  static void remove_abandoned(const std::filesystem::path& destination);

 private:
  std::filesystem::path destination_;
  std::filesystem::path temporary_;
};

/// Throws InputError unless `output` can be written and is another file than `input`. Call it before long work.
void require_writable(const std::filesystem::path& output, const std::filesystem::path& input = {});

/// Replaces `file` atomically. A pipe or device is written to in place.
void write_file(const std::filesystem::path& file, std::string_view content);

}  // namespace noisefloor
