#include "sim/runtime/playbook.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "base/error.hpp"

namespace noisefloor {
namespace {

constexpr std::size_t turns = 3;
constexpr std::size_t full_speed = 2;
constexpr double spread_allowance = 1.5;
constexpr std::ptrdiff_t recovery_reach = 8;
constexpr float largest_probe_risk = 1e-3F;

Table for_driving(Table table) {
  if (!table.header.robot) {
    refuse("the table of {} is for a finite model; the runtime needs one made from a scenario",
           table.header.input_name);
  }
  if (table.header.grid.size() > Playbook::max_points) {
    refuse("the table of {} has {} noise levels; the runtime takes at most {}, so certify a coarser grid",
           table.header.input_name, table.header.grid.size(), Playbook::max_points);
  }
  for (PointRecord& point : table.points) point.lattice = {};
  return table;
}

HighLevelCosts costs_of(const Scenario& scenario, const RuntimeSettings& settings) {
  const World& world = scenario.world;
  const double distance = std::hypot(world.goal.x - world.start.x, world.goal.y - world.start.y);
  const double half_a_decision = 0.5 * (scenario.cost.time + scenario.cost.distance * distance);
  return {settings.sense_probe_cost.value_or(half_a_decision), settings.actuator_probe_cost.value_or(half_a_decision),
          settings.safe_replan_cost};
}

}  // namespace

Playbook::Playbook(Table table, const RuntimeSettings& settings)
    : table_(for_driving(std::move(table))),
      settings_(settings),
      costs_(costs_of(scenario(), settings)),
      proxy_{.discount = table_.header.discount, .epsilon = table_.header.epsilon},
      bound_excess_(theorem_excess(table_)),
      proxy_excess_(proxy_excess(grid(), proxy_)) {
  const Robot& robot = scenario().robot;
  const auto drive = [&](std::size_t level, int fixes, bool averaged) {
    return Manoeuvre{robot.control(level * turns).speed, robot.dt, static_cast<int>(robot.hold), fixes, averaged};
  };
  for (std::size_t level = 0; level <= full_speed; ++level) {
    exploit_.emplace_back(grid(), drive(level, 1, false));
    if (level < full_speed && grid().sigma_y.size() > 1) {
      sense_probe_.emplace_back(grid(), drive(level, settings.probe_fixes, false));
    }
  }
  if (grid().sigma_u.size() > 1) actuator_probe_.emplace(grid(), drive(full_speed, settings.probe_fixes, true));
}

MyopicRule Playbook::myopic_rule() const {
  std::vector<double> lipschitz;
  lipschitz.reserve(table_.points.size());
  for (const PointRecord& point : table_.points) lipschitz.push_back(point.summary.lipschitz);
  return {CoverSelector(grid(), settings_, lipschitz), settings_, costs_, static_cast<double>(scenario().robot.hold)};
}

const ExcessMatrix& Playbook::excess(Score score, const Node& node, ExcessMatrix& scratch) const {
  if (score == Score::bound) return bound_excess_;
  if (score == Score::proxy) return proxy_excess_;
  const std::size_t tile = lattice().tile(node);
  const std::size_t points = scratch.points();
  for (std::size_t truth = 0; truth < points; ++truth) {
    for (std::size_t assumed = 0; assumed < points; ++assumed) {
      scratch.at(truth, assumed) = truth == assumed ? 0 : table_.pairs[truth * points + assumed].excess(tile);
    }
  }
  return scratch;
}

bool Playbook::on_lattice(const Ekf& belief) const {
  return lattice().contains(belief.mean.position()) && belief.spread() <= spread_allowance * lattice().spreads.back();
}

std::optional<std::size_t> Playbook::action(std::size_t cover, const Node& node) const {
  const Cover& cells = table_.points[cover].cover;
  const std::uint32_t cell = cells.cell[lattice().index(node)];
  if (cell == Cover::no_cell) return std::nullopt;
  return cells.action[cell];
}

std::optional<std::size_t> Playbook::nearest_action(std::size_t cover, const Node& node) const {
  std::optional<std::size_t> nearest = action(cover, node);
  if (nearest) return nearest;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t spread = 0; spread < lattice().spreads.size(); ++spread) {
    const double across_spreads = std::abs(lattice().spreads[spread] - lattice().spreads[node.spread]);
    for (std::ptrdiff_t dy = -recovery_reach; dy <= recovery_reach; ++dy) {
      for (std::ptrdiff_t dx = -recovery_reach; dx <= recovery_reach; ++dx) {
        // A step below zero wraps around to beyond the far edge.
        const Node other{node.x + dx, node.y + dy, node.heading, spread};
        const double distance = lattice().pitch * (std::abs(dx) + std::abs(dy)) + across_spreads;
        if (distance >= least || other.x >= lattice().width || other.y >= lattice().height) continue;
        if (const auto found = action(cover, other)) {
          nearest = found;
          least = distance;
        }
      }
    }
  }
  return nearest;
}

std::size_t Playbook::action_for(HighLevelAction high_level, std::size_t exploit) {
  if (high_level == HighLevelAction::actuator_probe) return full_speed * turns + exploit % turns;
  return high_level == HighLevelAction::sense_probe && exploit >= turns ? exploit - turns : exploit;
}

HighLevelOptions Playbook::options(std::size_t cover, std::size_t exploit, const Ekf& belief) const {
  HighLevelOptions options;
  options.exploit = exploit_[exploit / turns].likelihoods(cover);
  const std::size_t slower = action_for(HighLevelAction::sense_probe, exploit);
  if (!sense_probe_.empty() && is_safe(slower, belief)) {
    options.sense_probe = sense_probe_[slower / turns].likelihoods(cover);
  }
  if (actuator_probe_ && is_safe(action_for(HighLevelAction::actuator_probe, exploit), belief)) {
    options.actuator_probe = actuator_probe_->likelihoods(cover);
  }
  return options;
}

bool Playbook::is_safe(std::size_t action, const Ekf& belief) const {
  const Robot& robot = scenario().robot;
  const double spread = belief.spread();
  Pose pose = belief.mean;
  for (std::size_t step = 0; step < robot.hold; ++step) {
    pose = advanced(pose, robot.control(action), robot.dt);
    const Node node = lattice().nearest(pose, spread);
    const std::size_t place = (node.spread * lattice().height + node.y) * lattice().width + node.x;
    if (table_.header.robot->crash_risk[place] > largest_probe_risk) return false;
  }
  return lattice().contains(pose.position());
}

}  // namespace noisefloor
