#include "tools/report/draw/colour.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace noisefloor::report {

std::string Colour::hex() const { return fmt::format("#{:02x}{:02x}{:02x}", red, green, blue); }

Colour mix(Colour from, Colour to, double share) {
  const auto channel = [&](std::uint8_t Colour::*part) {
    return static_cast<std::uint8_t>(std::lround(std::lerp(from.*part, to.*part, share)));
  };
  return {channel(&Colour::red), channel(&Colour::green), channel(&Colour::blue), channel(&Colour::alpha)};
}

Colour category(std::size_t index) {
  constexpr std::array<std::uint32_t, category_colours> codes{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7,
                                                              0xe69f00, 0x56b4e9, 0x000000, 0xf0e442};
  return rgb(codes[index % codes.size()]);
}

Colour colour_at(Ramp ramp, double share) {
  using Stops = std::array<std::uint32_t, 6>;
  constexpr std::array<Stops, 3> ramps{{{0x225ea8, 0x1d91c0, 0x41b6c4, 0x7fcdbb, 0xc7e9b4, 0xffffd9},
                                        {0xfff7bc, 0xfee391, 0xfec44f, 0xec7014, 0xb04003, 0x662506},
                                        {0x0d0887, 0x5b02a3, 0x9a179b, 0xcb4679, 0xed7953, 0xfdb42f}}};
  const Stops& stops = ramps[static_cast<std::size_t>(ramp)];
  const double place = std::fmin(std::fmax(share, 0.0), 1.0) * (stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  return mix(rgb(stops[below]), rgb(stops[below + 1]), place - below);
}

}  // namespace noisefloor::report
