#pragma once

#include "certify/table/fields.hpp"
#include "certify/table/table.hpp"

// The layout of what only a ground robot's table holds.

namespace noisefloor {

template <class Group, class PoseRef>
void pose_fields(const Group& group, const std::string& name, PoseRef& pose) {
  group.attribute(name + "_x", pose.x);
  group.attribute(name + "_y", pose.y);
  group.attribute(name + "_heading", pose.heading);
}

template <class Group, class Grid>
void grid_fields(const Group& group, Grid& grid) {
  group.dataset("sigma_y", grid.sigma_y, "Sensor noise levels, ascending.");
  group.dataset("sigma_u", grid.sigma_u, "Actuator noise levels, ascending.");
}

template <class Group, class Boxes>
void wall_fields(const Group& group, Boxes& walls) {
  std::vector<double> flat;
  for (const Box& wall : walls) flat.insert(flat.end(), {wall.x_min, wall.y_min, wall.x_max, wall.y_max});
  group.dataset("walls", flat, "Rectangles in metres: x_min, y_min, x_max, y_max.",
                Group::reads ? Shape{} : Shape{walls.size(), 4});
  if constexpr (Group::reads) {
    for (std::size_t i = 0; i + 3 < flat.size(); i += 4)
      walls.push_back({flat[i], flat[i + 1], flat[i + 2], flat[i + 3]});
  }
}

template <class Group, class WorldRef>
void world_fields(const Group& group, WorldRef& world) {
  group.attribute("x_min", world.bounds.x_min);
  group.attribute("y_min", world.bounds.y_min);
  group.attribute("x_max", world.bounds.x_max);
  group.attribute("y_max", world.bounds.y_max);
  wall_fields(group, world.walls);
  pose_fields(group, "start", world.start);
  group.attribute("start_spread", world.start_spread);
  group.attribute("goal_x", world.goal.x);
  group.attribute("goal_y", world.goal.y);
  group.attribute("goal_radius", world.goal_radius);

  const Group map = group / "map";
  map.attribute("width", world.map.width);
  map.attribute("height", world.map.height);
  map.attribute("resolution", world.map.resolution);
  pose_fields(map, "origin", world.map.origin);
  map.dataset("obstacle", world.map.obstacle, "[row][column], row 0 lowest: 1 occupied or unknown, 0 free.",
              {world.map.height, world.map.width});
}

template <class Group, class ScenarioRef>
void scenario_fields(const Group& group, ScenarioRef& scenario) {
  world_fields(group / "world", scenario.world);
  const Group robot = group / "robot";
  robot.attribute("radius", scenario.robot.radius);
  robot.attribute("max_speed", scenario.robot.max_speed);
  robot.attribute("max_yaw_rate", scenario.robot.max_yaw_rate);
  robot.attribute("dt", scenario.robot.dt);
  robot.attribute("hold", scenario.robot.hold);
  grid_fields(group / "noise", scenario.noise);
  const Group cost = group / "cost";
  cost.attribute("discount", scenario.cost.discount);
  cost.attribute("time", scenario.cost.time);
  cost.attribute("distance", scenario.cost.distance);
  cost.attribute("crash", scenario.cost.crash);
  (group / "certificate").attribute("epsilon", scenario.epsilon);
  const Group lattice = group / "lattice";
  lattice.attribute("pitch", scenario.lattice.pitch);
  lattice.attribute("headings", scenario.lattice.headings);
  lattice.attribute("spreads", scenario.lattice.spreads);
  for (auto [key, value] : runtime_values(scenario.runtime)) {
    (group / "runtime").attribute(key, value);
    if constexpr (Group::reads) set_runtime_key(scenario.runtime, key, value);
  }
}

template <class Group, class Input>
void robot_fields(const Group& root, Input& robot) {
  scenario_fields(root / "input", robot.scenario);
  const Group group = root / "lattice";
  auto& lattice = robot.lattice;
  pose_fields(group, "origin", lattice.origin);
  group.attribute("pitch", lattice.pitch);
  group.attribute("width", lattice.width);
  group.attribute("height", lattice.height);
  group.attribute("headings", lattice.headings);
  group.attribute("start_node", robot.start_node);
  group.dataset("spreads", lattice.spreads, "Standard deviation of the position at each spread level, in metres.");
  group.dataset("crash_risk", robot.crash_risk, "[spread][y][x]: the share of the belief that is in an obstacle.",
                {lattice.spreads.size(), lattice.height, lattice.width});
}

[[nodiscard]] inline Shape node_axes(const LatticeShape& lattice) {
  return {lattice.spreads.size(), lattice.headings, lattice.height, lattice.width};
}

[[nodiscard]] inline Shape tile_axes(const LatticeShape& lattice) {
  return {lattice.spreads.size(), lattice.headings, lattice.tile_rows(), lattice.tile_columns()};
}

template <class Group, class Values>
void lattice_value_fields(const Group& group, const LatticeShape& lattice, Values& values) {
  group.dataset("value", values.value, "[spread][heading][y][x]: the value function V.", node_axes(lattice));
  group.dataset("value_correction", values.correction, "Added to value in double precision, unless empty.",
                node_axes(lattice));
  group.attribute("residual_low", values.residual_low);
  group.attribute("residual_high", values.residual_high);
}

}  // namespace noisefloor
