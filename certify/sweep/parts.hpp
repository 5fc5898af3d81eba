#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

#include "certify/table/table.hpp"

namespace noisefloor {

/// The finished points and pairs of a table in the making, one file each in the folder TABLE.parts. A file is there
/// whole or not at all, and names the input that it belongs to, so they survive a kill or a full disk.
class Parts {
 public:
  Parts(const std::filesystem::path& table_file, const TableHeader& header);
  ~Parts();
  Parts(const Parts&) = delete;
  Parts& operator=(const Parts&) = delete;

  /// One process of a team calls this first. It keeps other runs out, and removes what an earlier run left, or with
  /// `resume` only what is damaged. Returns how many finished parts it found. Throws InputError when another run holds
  /// the folder, or when resuming from another input's parts.
  std::size_t claim(bool resume);
  /// Removes the folder, once the table is written.
  void discard();

  [[nodiscard]] bool has_point(std::size_t point) const;
  [[nodiscard]] bool has_pair(std::size_t truth, std::size_t assumed) const;
  void save_point(std::size_t point, const PointRecord& record) const;
  void save_pair(std::size_t truth, std::size_t assumed, const PairRecord& record) const;
  [[nodiscard]] PointRecord load_point(std::size_t point) const;
  [[nodiscard]] PairRecord load_pair(std::size_t truth, std::size_t assumed) const;

 private:
  void lock();

  std::filesystem::path table_file_;
  std::filesystem::path folder_;
  const TableHeader& header_;
  std::string input_digest_;
  int lock_ = -1;
};

}  // namespace noisefloor
