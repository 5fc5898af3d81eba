#include "solver/model/read/scenario_file.hpp"

#include <algorithm>
#include <numbers>

#include "base/error.hpp"
#include "solver/model/read/map_file.hpp"
#include "solver/model/read/runtime_file.hpp"
#include "solver/model/read/toml_section.hpp"

namespace noisefloor {
namespace {

Box read_box(const TomlSection& section, std::string_view key, const toml::node& node) {
  const auto corners = section.numbers(key, node, 4, "x_min, y_min, x_max, y_max");
  return {corners[0], corners[1], corners[2], corners[3]};
}

World read_world(const TomlSection& document, const std::filesystem::path& file) {
  const TomlSection section =
      document.section("world", {"map", "bounds", "walls", "start", "start_spread", "goal", "goal_radius"});
  World world;
  if (section.find("map") != nullptr) {
    for (const char* key : {"bounds", "walls"}) {
      if (const auto* node = section.find(key)) section.reject(key, *node, "cannot go with world.map; keep one");
    }
    world.map = read_map(file.parent_path() / section.text("map"));
  } else if (const toml::node* bounds = section.find("bounds")) {
    world.bounds = read_box(section, "bounds", *bounds);
  } else {
    refuse("{}: a scenario needs a [world] section with either map or bounds", file.string());
  }
  if (const toml::node* walls = section.find("walls")) {
    if (!walls->is_array()) section.reject("walls", *walls, "must be a list of rectangles");
    for (const toml::node& wall : *walls->as_array()) world.walls.push_back(read_box(section, "walls", wall));
  }
  const auto start = section.numbers("start", section.required("start"), 3, "x, y, heading");
  const auto goal = section.numbers("goal", section.required("goal"), 2, "x, y");
  world.start = {start[0], start[1], start[2]};
  world.goal = {goal[0], goal[1]};
  world.goal_radius = section.number("goal_radius");
  world.start_spread = section.number("start_spread", world.start_spread);
  return world;
}

void read_robot_and_lattice(const TomlSection& document, Scenario& scenario) {
  const TomlSection body = document.section("robot", {"radius", "max_speed", "max_yaw_rate", "dt", "hold"});
  const TomlSection grid = document.section("lattice", {"pitch", "headings", "spreads"});
  Robot& robot = scenario.robot;
  LatticeSettings& lattice = scenario.lattice;
  robot.radius = body.number("radius");
  robot.max_speed = body.number("max_speed");
  robot.dt = body.number("dt");
  robot.hold = body.count("hold");
  lattice.headings = grid.count("headings", lattice.headings);
  lattice.spreads = grid.count("spreads", lattice.spreads);
  // Fine enough to resolve a half-speed step, and the gaps that a robot of this size can pass.
  const double half_step = robot.step_length() / 2;
  lattice.pitch = grid.number("pitch", scenario.world.has_obstacles() ? std::min(half_step, robot.radius / 2)
                                                                      : std::min(half_step, robot.radius));
  const double decision_seconds = robot.dt * robot.hold;
  robot.max_yaw_rate = body.number("max_yaw_rate", 2 * std::numbers::pi / lattice.headings / decision_seconds);
}

/// "file:line" of the first key, written as section.key, that a message mentions; otherwise just the file.
std::string place_of(const toml::table& document, std::string_view message, const std::filesystem::path& file) {
  const toml::node* node = document.at_path(message.substr(0, message.find(' '))).node();
  if (node == nullptr) node = document.at_path(fmt::format("noise.{}", message.substr(0, message.find(' ')))).node();
  return node == nullptr ? file.string() : fmt::format("{}:{}", file.string(), node->source().begin.line);
}

}  // namespace

Scenario read_scenario(const std::filesystem::path& file) {
  const toml::table parsed = read_toml(file);
  const TomlSection document(parsed, "", {"world", "robot", "noise", "cost", "certificate", "lattice", "runtime"});
  Scenario scenario;
  scenario.world = read_world(document, file);
  read_robot_and_lattice(document, scenario);
  const TomlSection noise = document.section("noise", {"sigma_y", "sigma_u"});
  const auto sigma_y = noise.numbers("sigma_y", noise.required("sigma_y"));
  const auto sigma_u = noise.numbers("sigma_u", noise.required("sigma_u"));
  const TomlSection cost = document.section("cost", {"discount", "time", "distance", "crash"});
  scenario.cost = {cost.number("discount"), cost.number("time"), cost.number("distance"), cost.number("crash")};
  scenario.epsilon = document.section("certificate", {"epsilon"}).number("epsilon");
  scenario.runtime = read_runtime_section(document);
  try {
    scenario.noise = make_noise_grid(sigma_y, sigma_u);
    validate(scenario);
  } catch (const InputError& error) {
    refuse("{}: {}", place_of(parsed, error.what(), file), error.what());
  }
  return scenario;
}

}  // namespace noisefloor
