#include "base/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"

namespace noisefloor {
namespace {

constexpr int end_of_input = std::char_traits<char>::eof();

/// Returns false if the text ends inside quotes.
bool split(std::string_view text, char separator, std::vector<std::string>& fields) {
  if (separator == ' ') text = trim(text);
  fields.assign(1, {});
  bool quoted = false;
  bool just_closed = false;
  for (const char letter : text) {
    const bool reopens = std::exchange(just_closed, false);
    if (letter == '"' && (quoted || reopens || fields.back().find_last_not_of(" \t") == std::string::npos)) {
      if (reopens) fields.back() += letter;
      just_closed = quoted;
      quoted = !quoted;
    } else if (letter != separator || quoted) {
      fields.back() += letter;
    } else if (separator != ' ' || !fields.back().empty()) {
      fields.emplace_back();
    }
  }
  return !quoted;
}

/// Lower case, without spaces and the punctuation that people put between words.
std::string bare(std::string_view name) {
  std::string letters = lowercase(name);
  std::erase_if(letters, [](char letter) { return std::strchr(" \t_-.#'/()[]", letter) != nullptr; });
  return letters;
}

bool names(std::string_view heading, const CsvColumn& column) {
  const std::size_t bracket = heading.find_first_of("([");
  return bare(heading.substr(0, bracket)) == bare(column.name) &&
         (bracket == std::string_view::npos || bare(heading.substr(bracket)) == bare(column.unit));
}

/// A row may also start with a spreadsheet's error, such as #DIV/0! or #N/A.
bool is_comment(std::string_view row) {
  if (!row.starts_with('#') || row.starts_with("#N/A")) return false;
  const std::size_t end = row.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", 1);
  return end == 1 || end == std::string_view::npos || (row[end] != '!' && row[end] != '?');
}

bool is_blank(const std::string& field) { return trim(field).empty(); }

std::unique_ptr<std::istream> open(const std::filesystem::path& file) {
  if (std::filesystem::is_directory(file)) refuse("{}: is a folder, not a file", file.string());
  auto stream = std::make_unique<std::ifstream>(file, std::ios::binary);
  if (!*stream) refuse("{}: cannot be read: {}", file.string(), std::strerror(errno));
  return stream;
}

}  // namespace

CsvReader::CsvReader(std::istream& input, std::string source, std::vector<CsvColumn> columns)
    : input_(&input), source_(std::move(source)), columns_(std::move(columns)) {
  find_header();
}

CsvReader::CsvReader(const std::filesystem::path& file, std::vector<CsvColumn> columns)
    : owned_(open(file)), input_(owned_.get()), source_(file.string()), columns_(std::move(columns)) {
  find_header();
}

bool CsvReader::next() {
  for (std::string row; read_line(row);) {
    if (is_comment(trim(row))) continue;
    const std::size_t first_line = line_;
    for (std::string more; !split(row, separator_, fields_);) {
      do {
        if (!read_line(more) || row.size() > max_row_bytes) {
          refuse("{}:{}: a quote opens here and is never closed; close or remove it", source_, first_line);
        }
        row += '\n' + more;
      } while (std::ranges::count(more, '"') % 2 == 0);
    }
    while (!fields_.empty() && is_blank(fields_.back())) fields_.pop_back();
    if (fields_.size() > header_fields_) {
      reject(fmt::format("has {} fields where the header has {}{}", fields_.size(), header_fields_,
                         separator_ == ',' ? "; with decimal commas, separate the fields by semicolons" : ""));
    }
    if (!fields_.empty()) return true;
  }
  return false;
}

std::optional<double> CsvReader::number(std::size_t column) {
  if (!has(column) || *places_[column] >= fields_.size()) return std::nullopt;
  const std::string_view field = trim(fields_[*places_[column]]);
  std::string text = lowercase(field);
  constexpr std::array<std::string_view, 6> absent{"", "na", "n/a", "#n/a", "null", "none"};
  if (std::ranges::find(absent, text) != absent.end()) return std::nullopt;

  const std::size_t mark = text.find_first_of(".,");
  const char decimal_mark = mark == std::string::npos ? '\0' : std::exchange(text[mark], '.');
  const std::optional<double> value = parse_number(text);
  if (!value) {
    reject(fmt::format("{} is \"{:.40}\"; it must be a plain number, with no unit or thousands separator",
                       columns_[column].name, field));
  }
  if (decimal_mark != '\0') note_decimal_mark(decimal_mark, column);
  return value;
}

void CsvReader::reject(std::string_view complaint) const { refuse("{}:{}: {}", source_, line_, complaint); }

void CsvReader::note_decimal_mark(char mark, std::size_t column) {
  if (decimal_mark_ == '\0') decimal_mark_ = mark;
  if (mark == decimal_mark_) return;
  reject(fmt::format(
      "{} is \"{}\" but an earlier number has '{}', so one of the two marks may separate thousands; use one decimal "
      "mark and no thousands separator",
      columns_[column].name, trim(fields_[*places_[column]]), decimal_mark_));
}

void CsvReader::find_header() {
  std::vector<std::string_view> required;
  for (const CsvColumn& column : columns_) {
    if (column.required) required.push_back(column.name);
  }
  std::size_t most_matched = 0;
  std::string complaint = ": has no header";
  std::size_t bytes = 0;
  for (std::string line; line_ < max_title_lines && bytes <= max_row_bytes && read_line(line); bytes += line.size()) {
    for (const char separator : {',', ';', '\t', '|', ' '}) {
      split(line, separator, fields_);
      const std::size_t matched = match_columns();
      // A title in prose can hold every name among its words; a header split by spaces has no other separator.
      if (separator == ' ' && line.find_first_of(",;\t|:") != std::string::npos) continue;
      if (matched == required.size()) {
        separator_ = separator;
        header_fields_ = fields_.size();
        return;
      }
      if (matched <= most_matched) continue;
      most_matched = matched;
      std::size_t missing = 0;
      while (has(missing) || !columns_[missing].required) ++missing;
      const CsvColumn& column = columns_[missing];
      complaint = fmt::format(":{}: has no column \"{}\"{}{}", line_, column.name, column.unit.empty() ? "" : " in ",
                              column.unit);
    }
  }
  refuse("{}{}; a row above the numbers must name the columns {}", source_, complaint, fmt::join(required, ", "));
}

std::size_t CsvReader::match_columns() {
  places_.assign(columns_.size(), std::nullopt);
  std::size_t matched = 0;
  std::size_t required = 0;
  std::string_view doubled;
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    for (std::size_t place = 0; place < fields_.size(); ++place) {
      if (!names(fields_[place], columns_[column])) continue;
      if (has(column)) doubled = columns_[column].name;
      places_[column] = place;
    }
    required += columns_[column].required ? 1 : 0;
    matched += columns_[column].required && has(column) ? 1 : 0;
  }
  if (matched == required && !doubled.empty()) reject(fmt::format("two columns are named \"{}\"; keep one", doubled));
  return matched;
}

bool CsvReader::read_line(std::string& line) {
  std::streambuf& bytes = *input_->rdbuf();
  line.clear();
  int byte = bytes.sbumpc();
  if (after_carriage_return_ && byte == '\n') byte = bytes.sbumpc();
  if (byte == end_of_input) return false;
  ++line_;
  for (; byte != end_of_input && byte != '\n' && byte != '\r'; byte = bytes.sbumpc()) {
    line += static_cast<char>(byte);
    if (line.size() > max_row_bytes) reject(fmt::format("is longer than {} bytes, the most for a row", max_row_bytes));
    if (line_ == 1 && (byte == 0 || line == "\xFF\xFE" || line == "\xFE\xFF")) {
      decode_rest(line);
      return read_line(line);
    }
  }
  after_carriage_return_ = byte == '\r';
  line = decode_text(std::move(line), fmt::format("{}:{}", source_, line_));
  return true;
}

void CsvReader::decode_rest(std::string start) {
  for (std::array<char, 4096> block; input_->read(block.data(), block.size()).gcount() > 0;) {
    start.append(block.data(), static_cast<std::size_t>(input_->gcount()));
    if (start.size() > max_wide_bytes) {
      refuse("{}: is over {} MiB and not UTF-8 text; save it as UTF-8", source_, max_wide_bytes >> 20U);
    }
  }
  owned_ = std::make_unique<std::istringstream>(decode_text(std::move(start), source_));
  input_ = owned_.get();
  line_ = 0;
}

}  // namespace noisefloor
