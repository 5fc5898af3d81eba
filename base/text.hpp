#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace noisefloor {

/// UTF-8 with LF line ends and no byte-order mark, from text as people save it: UTF-8, UTF-16 or UTF-32 in either byte
/// order, or else Windows-1252; any line ends. No-break spaces become spaces, and minus signs hyphens.
/// Throws InputError, naming `source`, when the bytes are not text.
[[nodiscard]] std::string decode_text(std::string bytes, std::string_view source);

/// The decoded content of a file. Throws InputError when it cannot be read or holds more than `max_bytes`.
[[nodiscard]] std::string read_text(const std::filesystem::path& file, std::size_t max_bytes);

/// The number that all of `text` spells, with a decimal point whatever the locale. Spaces around it and a plus sign are
/// allowed. "nan" and "inf" are numbers here, and one too large for a double is infinite: callers check.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

[[nodiscard]] std::string_view trim(std::string_view text);

/// Lowers ASCII letters only, so the result does not depend on the locale.
[[nodiscard]] std::string lowercase(std::string_view text);

/// The candidate fewest edits away from `word`, for "did you mean". `candidates` is not empty.
[[nodiscard]] std::string_view nearest_word(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace noisefloor
