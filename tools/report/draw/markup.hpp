#pragma once

#include <span>
#include <string>
#include <string_view>

// The only way from text to markup. Every function here gives well-formed UTF-8 in which no byte of its argument can
// start a tag, end an attribute or break an XML parser.

namespace noisefloor::report {

/// Marks a name from a user's file, inside one of our sentences, so that it is not typeset. A name of more than
/// `most_characters` ends in an ellipsis.
[[nodiscard]] std::string verbatim(std::string_view name, std::size_t most_characters = 200);

/// For an attribute, or an element that holds no others.
[[nodiscard]] std::string plain_text(std::string_view text);

/// Both typeset our symbols, such as sigma_y and L_V. In HTML, text between backticks is code.
[[nodiscard]] std::string html_text(std::string_view text);
[[nodiscard]] std::string svg_text(std::string_view text);

/// Not markup: the text without the marks of `verbatim`, for a terminal.
[[nodiscard]] std::string unmarked(std::string_view text);

/// About how wide svg_text draws it, in pixels.
[[nodiscard]] double text_width(std::string_view text, double font_size);

[[nodiscard]] std::string base64(std::span<const unsigned char> bytes);

}  // namespace noisefloor::report
