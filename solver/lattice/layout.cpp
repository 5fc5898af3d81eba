#include "solver/lattice/layout.hpp"

#include <algorithm>
#include <cmath>

#include "solver/lattice/transition.hpp"

namespace noisefloor {
namespace {

std::vector<double> spread_levels(const Scenario& scenario) {
  const double start = scenario.world.start_spread;
  double least = start;
  double greatest = start;
  for (std::size_t point = 0; point < scenario.noise.size(); ++point) {
    for (const double speed : {0.0, scenario.robot.max_speed}) {
      const double steady = std::sqrt(steady_variance(scenario.robot, scenario.noise[point], speed));
      least = std::min(least, steady);
      greatest = std::max(greatest, steady);
    }
  }
  // With no actuator noise the spread shrinks for ever; and levels that nearly coincide would only inflate L_V.
  least = std::min(std::max(least, std::min(start, scenario.lattice.pitch) / 100), greatest / 2);
  std::vector<double> spreads(scenario.lattice.spreads);
  for (std::size_t level = 0; level < spreads.size(); ++level) {
    spreads[level] = least * std::pow(greatest / least, level / (spreads.size() - 1.0));
  }
  return spreads;
}

}  // namespace

LatticeShape lay_out_lattice(const Scenario& scenario, const Terrain& terrain) {
  const double pitch = scenario.lattice.pitch;
  const double margin = scenario.world.map.empty() ? 0 : scenario.robot.radius;
  const auto steps = [&](double metres) { return std::max(std::ceil((metres + margin) / pitch - 1e-6), 0.0); };
  const Position start = to_frame(terrain.origin, scenario.world.start.position());
  const Box& extent = terrain.free_extent;
  const double left = steps(start.x - extent.x_min);
  const double below = steps(start.y - extent.y_min);
  const Position origin = to_world(terrain.origin, {start.x - left * pitch, start.y - below * pitch});
  return {{origin.x, origin.y, terrain.origin.heading},
          pitch,
          static_cast<std::size_t>(left + 1 + steps(extent.x_max - start.x)),
          static_cast<std::size_t>(below + 1 + steps(extent.y_max - start.y)),
          scenario.lattice.headings,
          spread_levels(scenario)};
}

}  // namespace noisefloor
