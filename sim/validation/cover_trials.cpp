#include "sim/validation/cover_trials.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "sim/runtime/ekf.hpp"
#include "sim/vehicle/vehicle.hpp"

namespace noisefloor {
namespace {

struct Trial {
  double discounted_return = 0;
  bool crashed = false;
  bool arrived = false;
};

template <class Run>
TrialSummary summarise(std::size_t count, Run&& run) {
  std::vector<Trial> trials(count);
  parallel_for(count, [&](std::size_t trial) { trials[trial] = run(trial); });
  RunningMean returns;
  RunningMean crashes;
  RunningMean arrivals;
  for (const Trial& trial : trials) {
    returns.add(trial.discounted_return);
    crashes.add(trial.crashed ? 1 : 0);
    arrivals.add(trial.arrived ? 1 : 0);
  }
  return {returns.estimate(), crashes.estimate(), arrivals.estimate()};
}

std::size_t draw_offset(const Taps& taps, std::size_t from, std::size_t count, Random& random) {
  const double draw = random.uniform();
  const int offset = taps.offset[draw < taps.weight[0] ? 0 : draw < 1 - taps.weight[2] ? 1 : 2];
  return std::clamp<std::ptrdiff_t>(from + offset, 0, count - 1);
}

Node draw_successor(const LatticeShape& lattice, const Stencil& stencil, const Node& node, Random& random) {
  std::size_t plane = 0;
  double draw = random.uniform();
  for (const auto& landing : stencil.landings) {
    if (landing.weight > 0 && draw >= 0) plane = landing.plane;
    draw -= landing.weight;
  }
  return {draw_offset(stencil.x, node.x, lattice.width, random), draw_offset(stencil.y, node.y, lattice.height, random),
          plane % lattice.headings, plane / lattice.headings};
}

}  // namespace

std::size_t action_at(const Cover& cover, std::size_t node) {
  return cover.cell[node] == Cover::no_cell ? Robot::stand_still : cover.action[cover.cell[node]];
}

TrialSummary drive_vehicle(const RobotInput& robot, const Terrain& terrain, const Cover& cover, Noise truth,
                           Noise filter, Trials trials) {
  const Scenario& scenario = robot.scenario;
  const double dt = scenario.robot.dt;
  return summarise(trials.count, [&](std::size_t trial) {
    Vehicle vehicle(scenario, terrain, trials.seed, trial);
    Ekf ekf = Ekf::at(scenario.world.start, scenario.world.start_spread);
    while (!vehicle.finished()) {
      const std::size_t node = robot.lattice.index(robot.lattice.nearest(ekf.mean, ekf.spread()));
      const Control control = scenario.robot.control(action_at(cover, node));
      for (std::size_t step = 0; step < scenario.robot.hold; ++step) {
        vehicle.drive(control, truth.sigma_u);
        ekf.predict({control, dt, dt}, filter.sigma_u);
        ekf.update(vehicle.fix(truth.sigma_y), filter.sigma_y);
      }
    }
    return Trial{vehicle.discounted_return(), vehicle.crashed(), vehicle.arrived()};
  });
}

TrialSummary walk_lattice(const RobotInput& robot, const LatticeMdp& mdp, const Cover& cover, Trials trials) {
  const LatticeShape& lattice = robot.lattice;
  const World& world = robot.scenario.world;
  return summarise(trials.count, [&](std::size_t number) {
    Random random(trials.seed, number);
    Trial trial;
    Node node = lattice.node(robot.start_node);
    for (double weight = 1; weight >= Vehicle::negligible_discount && !trial.crashed;) {
      const std::size_t action = action_at(cover, lattice.index(node));
      const Pose mean = lattice.pose(node);
      const double x = mean.x + lattice.spreads[node.spread] * random.normal();
      const double y = mean.y + lattice.spreads[node.spread] * random.normal();
      trial.arrived = trial.arrived || std::hypot(x - world.goal.x, y - world.goal.y) <= world.goal_radius;
      trial.discounted_return += weight * mdp.costs.reward(node, action);
      trial.crashed = random.uniform() >= mdp.costs.survival(node, action);
      node = draw_successor(lattice, mdp.transition.stencil(node.spread * lattice.headings + node.heading, action),
                            node, random);
      weight *= mdp.costs.discount();
    }
    return trial;
  });
}

}  // namespace noisefloor
