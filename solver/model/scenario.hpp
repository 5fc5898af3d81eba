#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "solver/model/geometry.hpp"
#include "solver/model/noise_grid.hpp"
#include "solver/model/runtime_settings.hpp"

namespace noisefloor {

struct OccupancyMap {
  static constexpr std::size_t max_pixels = std::size_t{1} << 27;

  std::size_t width = 0;
  std::size_t height = 0;
  double resolution = 0;               ///< Metres per pixel.
  Pose origin;                         ///< Of the lower-left pixel's corner.
  std::vector<std::uint8_t> obstacle;  ///< 1 where occupied or unknown, at [row * width + column]; row 0 is the lowest.

  [[nodiscard]] bool empty() const { return obstacle.empty(); }
  bool operator==(const OccupancyMap&) const = default;
};

/// Either a map, or bounds with walls. Bounds end the lattice but are not obstacles.
struct World {
  static constexpr std::size_t max_walls = 100'000;

  OccupancyMap map;
  Box bounds;
  std::vector<Box> walls;
  Pose start;
  double start_spread = 0.03;  ///< Standard deviation of the start position on each axis, in metres.
  Position goal;
  double goal_radius = 0;

  [[nodiscard]] bool has_obstacles() const { return !map.empty() || !walls.empty(); }
  bool operator==(const World&) const = default;
};

/// A disc-shaped unicycle. Each filter step moves it along its heading, and then turns it.
struct Robot {
  static constexpr std::size_t actions = 9;
  static constexpr std::size_t stand_still = 1;

  double radius = 0;
  double max_speed = 0;
  double max_yaw_rate = 0;
  double dt = 0;         ///< Seconds per filter step.
  std::size_t hold = 0;  ///< Filter steps per decision.

  /// Action 3 i + j drives at i / 2 of the top speed, and turns at j - 1 times the top yaw rate.
  [[nodiscard]] Control control(std::size_t action) const {
    const std::size_t speed_level = action / 3;
    return {0.5 * speed_level * max_speed, (action % 3 - 1.0) * max_yaw_rate};
  }
  /// Metres covered by one decision at top speed.
  [[nodiscard]] double step_length() const { return max_speed * dt * hold; }
  bool operator==(const Robot&) const = default;
};

/// Outside the goal radius each decision costs time + distance * (geodesic distance to the goal). A crashed robot pays
/// `crash` once, and the running cost of that place for ever.
struct Cost {
  double discount = 0;  ///< Per decision.
  double time = 0;
  double distance = 0;
  double crash = 0;
  bool operator==(const Cost&) const = default;
};

struct LatticeSettings {
  double pitch = 0;  ///< Metres between nodes.
  std::size_t headings = 16;
  std::size_t spreads = 6;
  bool operator==(const LatticeSettings&) const = default;
};

/// A ground robot's task, with every default filled in.
struct Scenario {
  World world;
  Robot robot;
  NoiseGrid noise;
  Cost cost;
  double epsilon = 0;
  LatticeSettings lattice;
  RuntimeSettings runtime;
  bool operator==(const Scenario&) const = default;
};

/// Throws InputError naming the first key whose value breaks a rule. Rules that need the obstacles' geometry, such as
/// a reachable goal, are Terrain's.
void validate(const Scenario& scenario);

}  // namespace noisefloor
