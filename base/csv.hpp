#pragma once

#include <cstddef>
#include <filesystem>
#include <istream>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace noisefloor {

struct CsvColumn {
  std::string_view name;
  std::string_view unit;  ///< The header may repeat it in brackets after the name, but give no other.
  bool required = true;
};

/// Reads named numeric columns one row at a time, and never waits for input beyond the row that it returns.
///
/// It takes any encoding and line ends that decode_text does; commas, semicolons, tabs, bars or spaces between fields;
/// quoted fields; decimal commas; names in any case and spacing; and it skips empty rows, # comments, titles above the
/// header and columns that it was not asked for. Every failure is an InputError that names the source and line.
class CsvReader {
 public:
  static constexpr std::size_t max_row_bytes = std::size_t{1} << 20;
  static constexpr std::size_t max_title_lines = 100;
  /// UTF-16 and UTF-32 cannot be read by line, so they are read whole.
  static constexpr std::size_t max_wide_bytes = std::size_t{1} << 28;

  /// Both read as far as the header. `input` must outlive the reader.
  CsvReader(std::istream& input, std::string source, std::vector<CsvColumn> columns);
  CsvReader(const std::filesystem::path& file, std::vector<CsvColumn> columns);

  /// Moves to the next row. False at the end.
  bool next();

  /// Columns are numbered as they were asked for.
  [[nodiscard]] bool has(std::size_t column) const { return places_[column].has_value(); }
  /// Empty where the column is absent, or the field is blank or says NA or null. It may be NaN or infinite.
  [[nodiscard]] std::optional<double> number(std::size_t column);

  [[nodiscard]] const std::string& source() const { return source_; }
  /// Throws InputError: "source:line: complaint".
  [[noreturn]] void reject(std::string_view complaint) const;

 private:
  void find_header();
  /// How many of the required columns `fields_` names. Fills `places_`.
  std::size_t match_columns();
  bool read_line(std::string& line);
  void decode_rest(std::string start);
  void note_decimal_mark(char mark, std::size_t column);

  std::unique_ptr<std::istream> owned_;
  std::istream* input_;
  std::string source_;
  std::vector<CsvColumn> columns_;
  std::vector<std::optional<std::size_t>> places_;
  std::vector<std::string> fields_;
  std::size_t header_fields_ = 0;
  std::size_t line_ = 0;
  char separator_ = ',';
  char decimal_mark_ = 0;
  bool after_carriage_return_ = false;
};

}  // namespace noisefloor
