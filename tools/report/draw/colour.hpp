#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

// Palettes that stay apart under the common kinds of colour blindness. Ramps also run one way in lightness, for print.

namespace noisefloor::report {

struct Colour {
  std::uint8_t red = 0;
  std::uint8_t green = 0;
  std::uint8_t blue = 0;
  std::uint8_t alpha = 255;

  /// "#rrggbb", without the alpha.
  [[nodiscard]] std::string hex() const;
  [[nodiscard]] bool is_dark() const { return 0.299 * red + 0.587 * green + 0.114 * blue < 140; }
};

[[nodiscard]] constexpr Colour rgb(std::uint32_t code) {
  return {static_cast<std::uint8_t>(code >> 16), static_cast<std::uint8_t>(code >> 8), static_cast<std::uint8_t>(code)};
}

inline constexpr Colour transparent{0, 0, 0, 0};
inline constexpr Colour white = rgb(0xffffff);
inline constexpr Colour ink = rgb(0x1f2933);
inline constexpr Colour grey = rgb(0x7b8794);
inline constexpr Colour faint = rgb(0xe4e7eb);

/// `share` of the way from one colour to another.
[[nodiscard]] Colour mix(Colour from, Colour to, double share);

/// Okabe and Ito's palette, which repeats after this many.
inline constexpr std::size_t category_colours = 8;
[[nodiscard]] Colour category(std::size_t index);

enum class Ramp {
  value,  ///< Blue to pale yellow, after ColorBrewer's YlGnBu.
  loss,   ///< Pale yellow to brown, after ColorBrewer's YlOrBr.
  level,  ///< Dark blue to amber, after plasma; all of it shows as a line on white.
};

/// `share` is clamped to [0, 1], and NaN counts as 0.
[[nodiscard]] Colour colour_at(Ramp ramp, double share);

}  // namespace noisefloor::report
