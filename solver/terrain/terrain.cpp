#include "solver/terrain/terrain.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "solver/terrain/geodesic.hpp"

namespace noisefloor {
namespace {

/// Round figures often put a pixel's centre exactly on a boundary; this settles such ties the same way everywhere.
constexpr double tie = 1e-6;

Terrain blank_terrain(const Pose& origin, Position corner, double resolution, double width, double height) {
  Terrain terrain;
  terrain.origin = origin;
  terrain.corner = corner;
  terrain.resolution = resolution;
  terrain.width = static_cast<std::size_t>(width);
  terrain.height = static_cast<std::size_t>(height);
  terrain.blocked.assign(terrain.width * terrain.height, 0);
  return terrain;
}

Position in_pixels(const Terrain& terrain, Position world) {
  const Position local = to_frame(terrain.origin, world);
  return {(local.x - terrain.corner.x) / terrain.resolution, (local.y - terrain.corner.y) / terrain.resolution};
}

/// Blocks the pixels whose centres are in `box` or within `radius` of it. Both are in pixels.
void block_around(Terrain& terrain, const Box& box, double radius) {
  const auto clamped = [](double at, std::size_t count) {
    return static_cast<std::size_t>(std::clamp(at, 0.0, static_cast<double>(count)));
  };
  const double reach = radius - tie;
  const std::size_t end_row = clamped(box.y_max + radius + 1, terrain.height);
  for (std::size_t row = clamped(box.y_min - radius - 1, terrain.height); row < end_row; ++row) {
    const double across = std::max({box.y_min - (row + 0.5), (row + 0.5) - box.y_max, 0.0});
    if (across > reach) continue;
    const double along = std::sqrt(reach * reach - across * across);
    std::uint8_t* pixels = &terrain.blocked[row * terrain.width];
    std::fill(pixels + clamped(std::ceil(box.x_min - along - 0.5), terrain.width),
              pixels + clamped(std::floor(box.x_max + along + 0.5), terrain.width), 1);
  }
}

Terrain grow_map(const OccupancyMap& map, double radius) {
  Terrain terrain =
      blank_terrain(map.origin, {-map.resolution, -map.resolution}, map.resolution, map.width + 2.0, map.height + 2.0);
  const auto obstacle = [&](std::size_t x, std::size_t y) {
    return x == 0 || y == 0 || x > map.width || y > map.height || map.obstacle[(y - 1) * map.width + x - 1] != 0;
  };
  for (std::size_t y = 0; y < terrain.height; ++y) {
    for (std::size_t x = 0; x < terrain.width; ++x) {
      if (!obstacle(x, y)) continue;
      const double run_start = x;
      while (x + 1 < terrain.width && obstacle(x + 1, y)) ++x;
      block_around(terrain, {run_start, y + 0.0, x + 1.0, y + 1.0}, std::max(radius / map.resolution, 2 * tie));
    }
  }
  return terrain;
}

Terrain grow_walls(const World& world, double radius) {
  constexpr double most_pixels_wanted = 4e6;
  const Box& bounds = world.bounds;
  const Position size{bounds.x_max - bounds.x_min, bounds.y_max - bounds.y_min};
  const double resolution =
      std::max(std::min(radius, world.goal_radius) / 10, std::sqrt(size.x * size.y / most_pixels_wanted));
  const double width = std::max(std::ceil(size.x / resolution - tie), 1.0);
  const double height = std::max(std::ceil(size.y / resolution - tie), 1.0);
  if (width * height > OccupancyMap::max_pixels || (!world.walls.empty() && resolution > radius)) {
    refuse("world.bounds spans {:g} m by {:g} m, too much to draw for a robot of radius {:g} m; shrink it", size.x,
           size.y, radius);
  }
  const Position corner{(size.x - width * resolution) / 2, (size.y - height * resolution) / 2};
  Terrain terrain = blank_terrain({bounds.x_min, bounds.y_min}, corner, resolution, width, height);
  for (const Box& wall : world.walls) {
    const Position low = in_pixels(terrain, {wall.x_min, wall.y_min});
    const Position high = in_pixels(terrain, {wall.x_max, wall.y_max});
    block_around(terrain, {low.x, low.y, high.x, high.y}, radius / resolution);
  }
  return terrain;
}

void require_free(const Terrain& terrain, const char* key, Position place, double radius) {
  const auto [x, y] = in_pixels(terrain, place);
  if (x < -tie || y < -tie || x > terrain.width + tie || y > terrain.height + tie) {
    refuse("{} ({}, {}) is outside the world; move it inside the map or bounds", key, place.x, place.y);
  }
  if (terrain.crashes_at(place)) {
    refuse("{} ({}, {}) is inside an obstacle or unknown space, or within the robot's radius ({} m) of one; move it",
           key, place.x, place.y, radius);
  }
}

Box extent_of(const Terrain& terrain, const std::vector<double>& distance) {
  Box extent{HUGE_VAL, HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
  const double half = terrain.resolution / 2;
  for (std::size_t pixel = 0; pixel < distance.size(); ++pixel) {
    if (std::isinf(distance[pixel])) continue;
    const Position at = terrain.centre(pixel);
    extent = {std::min(extent.x_min, at.x - half), std::min(extent.y_min, at.y - half),
              std::max(extent.x_max, at.x + half), std::max(extent.y_max, at.y + half)};
  }
  return extent;
}

}  // namespace

std::size_t Terrain::pixel(Position position) const {
  const auto index = [](double at, std::size_t count) {
    return static_cast<std::size_t>(std::fmin(std::fmax(at, 0.0), count - 1.0));
  };
  const auto [x, y] = in_pixels(*this, position);
  return index(y, height) * width + index(x, width);
}

Terrain make_terrain(const Scenario& scenario) {
  const World& world = scenario.world;
  const double radius = scenario.robot.radius;
  Terrain terrain = world.map.empty() ? grow_walls(world, radius) : grow_map(world.map, radius);
  require_free(terrain, "world.start", world.start.position(), radius);
  require_free(terrain, "world.goal", world.goal, radius);
  if (world.goal_radius < terrain.resolution) {
    refuse("world.goal_radius is {}; it must be at least one pixel, {:g} m", world.goal_radius, terrain.resolution);
  }

  const Position goal = to_frame(terrain.origin, world.goal);
  std::vector<double> distance = geodesic_distance(terrain, goal);
  if (std::isinf(distance[terrain.pixel(world.start.position())])) {
    refuse("world.goal ({}, {}) is unreachable: no path from the start is wide enough for a robot of radius {} m",
           world.goal.x, world.goal.y, radius);
  }
  terrain.free_extent = extent_of(terrain, distance);
  continue_into_obstacles(terrain, distance);

  terrain.running_cost = std::move(distance);
  for (std::size_t pixel = 0; pixel < terrain.running_cost.size(); ++pixel) {
    const Position at = terrain.centre(pixel);
    const bool at_goal = std::hypot(at.x - goal.x, at.y - goal.y) <= world.goal_radius + tie * terrain.resolution;
    double& cost = terrain.running_cost[pixel];
    cost = at_goal ? 0 : scenario.cost.time + scenario.cost.distance * cost;
  }
  return terrain;
}

}  // namespace noisefloor
