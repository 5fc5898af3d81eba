#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace noisefloor {

using Shape = std::vector<std::uint64_t>;

/// A dataset or an attribute: UTF-8 text, or numbers in row-major order. Text and single numbers have no shape.
struct Entry {
  std::variant<std::string, std::vector<std::uint8_t>, std::vector<std::uint16_t>, std::vector<std::uint32_t>,
               std::vector<std::uint64_t>, std::vector<float>, std::vector<double>>
      values;
  Shape shape;
};

/// The content of an HDF5 file, by name: "group/name" is a dataset, "group@name" an attribute, "@name" the root's.
using Archive = std::map<std::string, Entry>;

/// What a file is, and the newest version of that which this program knows.
struct Format {
  std::string_view name;
  std::uint64_t version;
};

/// Writes a file piece by piece, so that no one needs to hold all of it. The destination is untouched until commit().
/// Throws InputError when the file cannot be made, and SystemError when the disk fails. Safe beside other threads.
class ArchiveWriter {
 public:
  ArchiveWriter(const std::filesystem::path& file, Format format);
  ~ArchiveWriter();

  void add(const Archive& piece);
  /// Returns the digest, which depends on the content alone and not on how it was cut into pieces.
  std::string commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Writes a whole file, and returns its digest.
std::string write_archive(const std::filesystem::path& file, Format format, const Archive& archive);

/// The name of a file's format. Throws InputError when it is not one of ours.
[[nodiscard]] std::string read_format_name(const std::filesystem::path& file);

struct StoredArchive {
  Archive content;  ///< Without the root's attributes format, format_version and digest.
  std::uint64_t version = 0;
  std::string digest;
};

/// Throws InputError when the file is of another format or a newer version, is damaged, does not match its digest, or
/// claims more than memory can hold.
[[nodiscard]] StoredArchive read_archive(const std::filesystem::path& file, Format format);

}  // namespace noisefloor
