#include "tools/report/draw/markup.hpp"

#include <fmt/core.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <iterator>
#include <utility>

namespace noisefloor::report {
namespace {

using Utf8 = boost::locale::utf::utf_traits<char>;

// Unicode's first strong isolate and its end: they bracket a verbatim name, and never reach the markup.
constexpr char32_t name_begins = 0x2068;
constexpr char32_t name_ends = 0x2069;
constexpr char32_t replacement = 0xFFFD;

struct Symbol {
  std::u32string_view word;
  std::string_view base;
  std::string_view subscript;
};

constexpr auto symbols = std::to_array<Symbol>({{U"sigma_y", "σ", "y"},
                                                {U"sigma_u", "σ", "u"},
                                                {U"L_V", "L", "V"},
                                                {U"Delta_Q", "Δ", "Q"},
                                                {U"c_Q", "c", "Q"},
                                                {U"M_-", "M", "−"},
                                                {U"l_-", "ℓ", "−"},
                                                {U"^2", "²", ""},
                                                {U"epsilon", "ε", ""},
                                                {U"beta", "β", ""}});

/// What each kind of markup puts around the parts of a text.
struct Dialect {
  std::array<std::string_view, 2> name;
  std::array<std::string_view, 2> code;
  std::array<std::string_view, 2> subscript;
};

/// What is not UTF-8, or not allowed in XML, or overrides the direction of the text around it, is replaced.
std::u32string decoded(std::string_view text) {
  std::u32string characters;
  for (auto next = text.begin(); next != text.end();) {
    const auto first = next;
    const char32_t c = Utf8::decode(next, text.end());
    const bool malformed = c > 0x10FFFF;
    if (malformed) next = first + 1;
    const bool overrides = (c >= 0x202A && c <= 0x202E) || c == 0x2066 || c == 0x2067;
    const bool control = c < 0x20 || (c >= 0x7F && c < 0xA0) || c == 0xFFFE || c == 0xFFFF;
    characters += malformed || overrides || control ? replacement : c;
  }
  return characters;
}

void append(char32_t c, std::string& text) { Utf8::encode(c, std::back_inserter(text)); }

void append_escaped(char32_t c, std::string& markup) {
  if (std::u32string_view(U"&<>\"'").find(c) == std::u32string_view::npos) return append(c, markup);
  markup += fmt::format("&#{};", static_cast<int>(c));
}

bool is_letter(char32_t c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

/// The symbol that starts at `place` as a word of its own, if one does. "--epsilon" is a flag, not a symbol.
const Symbol* symbol_at(std::u32string_view text, std::size_t place) {
  if (place > 0 && (is_letter(text[place - 1]) || text[place - 1] == '-')) return nullptr;
  const std::u32string_view rest = text.substr(place);
  const auto found = std::ranges::find_if(symbols, [&](const Symbol& symbol) {
    return rest.starts_with(symbol.word) && (rest.size() == symbol.word.size() || !is_letter(rest[symbol.word.size()]));
  });
  return found == symbols.end() ? nullptr : &*found;
}

std::string typeset(std::string_view source, const Dialect& dialect) {
  const std::u32string text = decoded(source);
  std::string markup;
  bool in_name = false;
  bool in_code = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const Symbol* symbol = in_name || in_code ? nullptr : symbol_at(text, i);
    if (text[i] == name_begins || text[i] == name_ends) {
      if (in_name != (text[i] == name_begins)) markup += dialect.name[std::exchange(in_name, !in_name) ? 1 : 0];
    } else if (text[i] == '`' && !in_name) {
      markup += dialect.code[std::exchange(in_code, !in_code) ? 1 : 0];
    } else if (symbol != nullptr) {
      markup += symbol->base;
      if (!symbol->subscript.empty()) {
        markup += fmt::format("{}{}{}", dialect.subscript[0], symbol->subscript, dialect.subscript[1]);
      }
      i += symbol->word.size() - 1;
    } else {
      append_escaped(text[i], markup);
    }
  }
  if (in_name) markup += dialect.name[1];
  if (in_code) markup += dialect.code[1];
  return markup;
}

}  // namespace

std::string verbatim(std::string_view name, std::size_t most_characters) {
  std::u32string characters = decoded(name);
  if (characters.size() > most_characters) characters.replace(most_characters - 1, characters.npos, U"…");
  std::string marked;
  append(name_begins, marked);
  for (const char32_t c : characters) append(c == name_begins || c == name_ends ? replacement : c, marked);
  append(name_ends, marked);
  return marked;
}

std::string plain_text(std::string_view text) { return typeset(text, {}); }

std::string html_text(std::string_view text) {
  return typeset(text, {{"<bdi>", "</bdi>"}, {"<code>", "</code>"}, {"<sub>", "</sub>"}});
}

std::string svg_text(std::string_view text) {
  // Not every viewer knows baseline-shift; a space of no width carries the step back up.
  return typeset(text, {{}, {}, {R"(<tspan dy="3" font-size="78%">)", "</tspan><tspan dy=\"-3\">\u200B</tspan>"}});
}

std::string unmarked(std::string_view text) {
  std::string bare;
  for (const char32_t c : decoded(text)) {
    if (c != name_begins && c != name_ends) append(c, bare);
  }
  return bare;
}

double text_width(std::string_view text, double font_size) {
  const std::u32string characters = decoded(text);
  double ems = 0;
  for (std::size_t i = 0; i < characters.size(); ++i) {
    const char32_t c = characters[i];
    if (const Symbol* symbol = symbol_at(characters, i)) {
      ems += 1.2;
      i += symbol->word.size() - 1;
    } else if (c != name_begins && c != name_ends) {
      const bool narrow = std::u32string_view(U" .,:;()fijlrt").find(c) != std::u32string_view::npos;
      const bool wide = c >= 0x2E80 || c == 'm' || c == 'w' || (c >= 'A' && c <= 'Z');
      ems += narrow ? 0.33 : (wide ? 0.85 : 0.59);
    }
  }
  return ems * font_size;
}

std::string base64(std::span<const unsigned char> bytes) {
  std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
  text.resize(
      EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()), bytes.data(), static_cast<int>(bytes.size())));
  return text;
}

}  // namespace noisefloor::report
