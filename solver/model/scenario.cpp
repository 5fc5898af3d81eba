#include "solver/model/scenario.hpp"

#include <cmath>
#include <numbers>

#include "base/error.hpp"

namespace noisefloor {
namespace {

constexpr double max_coordinate = 1e8;  // Metres; UTM needs 1e7.

void require_range(const char* key, double value, double least, double most) {
  if (!(value >= least && value <= most)) refuse("{} is {}; it must be from {:g} to {:g}", key, value, least, most);
}

void require_positive(const char* key, double value, double least, double most) {
  if (!(value > 0)) refuse("{} is {}; it must be a positive number", key, value);
  require_range(key, value, least, most);
}

void require_coordinates(const char* key, std::initializer_list<double> values) {
  for (const double value : values) require_range(key, value, -max_coordinate, max_coordinate);
}

void require_box(const char* key, const Box& box, bool may_be_thin) {
  require_coordinates(key, {box.x_min, box.y_min, box.x_max, box.y_max});
  const double narrowest = std::min(box.x_max - box.x_min, box.y_max - box.y_min);
  if (narrowest < 0 || (narrowest == 0 && !may_be_thin)) {
    refuse("{} holds [{}, {}, {}, {}]; the order is x_min, y_min, x_max, y_max, with each minimum below its maximum",
           key, box.x_min, box.y_min, box.x_max, box.y_max);
  }
}

void validate_world(const World& world) {
  if (const OccupancyMap& map = world.map; !map.empty()) {
    require_range("the map's width", map.width, 1, OccupancyMap::max_pixels);
    require_range("the map's height", map.height, 1, OccupancyMap::max_pixels);
    if (map.obstacle.size() != map.width * map.height) refuse("the map's pixels do not match its width and height");
    require_positive("the map's resolution", map.resolution, 1e-4, 1e3);
    require_coordinates("the map's origin", {map.origin.x, map.origin.y, map.origin.heading});
  } else {
    require_box("world.bounds", world.bounds, false);
  }
  require_range("the number of world.walls", world.walls.size(), 0, World::max_walls);
  for (const Box& wall : world.walls) require_box("world.walls", wall, true);
  require_coordinates("world.start", {world.start.x, world.start.y, world.start.heading});
  require_coordinates("world.goal", {world.goal.x, world.goal.y});
  require_positive("world.goal_radius", world.goal_radius, 1e-6, 1e6);
  require_positive("world.start_spread", world.start_spread, 1e-6, 1e3);
}

void validate_robot(const Robot& robot, bool among_obstacles) {
  require_positive("robot.radius", robot.radius, 1e-4, 1e3);
  require_positive("robot.max_speed", robot.max_speed, 1e-6, 1e3);
  require_positive("robot.dt", robot.dt, 1e-6, 1e3);
  require_positive("robot.hold", robot.hold, 1, 10'000);
  require_positive("robot.max_yaw_rate", robot.max_yaw_rate, 1e-9, std::numbers::pi / (robot.dt * robot.hold));
  if (among_obstacles && robot.step_length() > 2 * robot.radius * (1 + 1e-9)) {
    refuse(
        "robot.hold is {}, so one decision covers {:g} m (max_speed * dt * hold), more than the robot's diameter of "
        "{:g} m, and could jump a wall; lower robot.hold or robot.max_speed",
        robot.hold, robot.step_length(), 2 * robot.radius);
  }
}

void validate_cost(const Cost& cost) {
  if (!(cost.discount > 0 && cost.discount < 1)) {
    refuse("cost.discount is {}; it must be between 0 and 1, both excluded", cost.discount);
  }
  require_range("cost.time", cost.time, 0, 1e12);
  require_range("cost.distance", cost.distance, 0, 1e12);
  require_range("cost.crash", cost.crash, 0, 1e12);
}

}  // namespace

void validate(const Scenario& scenario) {
  validate_world(scenario.world);
  require_range("lattice.headings", scenario.lattice.headings, 4, 360);
  require_range("lattice.spreads", scenario.lattice.spreads, 2, 64);
  validate_robot(scenario.robot, scenario.world.has_obstacles());
  require_positive("lattice.pitch", scenario.lattice.pitch, 1e-6, 1e6);
  for (const double sigma : scenario.noise.sigma_y) require_positive("noise.sigma_y", sigma, 1e-6, 1e3);
  for (const double sigma : scenario.noise.sigma_u) require_range("noise.sigma_u", sigma, 0, 1e3);
  if (make_noise_grid(scenario.noise.sigma_y, scenario.noise.sigma_u) != scenario.noise) {
    refuse("the noise levels are not in ascending order");
  }
  validate_cost(scenario.cost);
  require_positive("certificate.epsilon", scenario.epsilon, 1e-300, 1e15);
}

}  // namespace noisefloor
