#include "solver/pomdp/rollouts.hpp"

#include <algorithm>
#include <limits>

#include "solver/pomdp/tune.hpp"

namespace noisefloor::pomdp {

double Rollouts::uniform() { return static_cast<double>(random_() >> 11U) * 0x1p-53; }

template <typename Weight>
std::size_t Rollouts::draw(std::size_t count, Weight weight) {
  double left = uniform();
  for (std::size_t i = 0; i + 1 < count; ++i) {
    left -= weight(i);
    if (left < 0.0) return i;
  }
  return count - 1;
}

/// Each run mixes three guides in its own proportions: the controller; the informed bound, which seeks reward; and
/// the best action for a state drawn from the belief, which sooner or later acts on every possibility.
std::vector<Belief> Rollouts::simulate(Belief belief, double gap) {
  const std::size_t kLongest = TUNE(LONGEST, 100);
  const double exploration = uniform() < TUNE(PURE, 0.3) ? 1.0 : uniform() * TUNE(EXPLORE, 0.5);
  const bool by_state = uniform() < TUNE(BYSTATE, 0.5);
  const double randomness = uniform() * TUNE(RAND, 0.15);
  std::vector<Belief> path;
  for (double weight = 1.0; path.size() < kLongest && !effort_.spent(); weight *= dynamics_.discount()) {
    const Choice controller = lower_.best(belief);
    const BestAction informed = points_.best_by_corners(belief);
    if (weight * (informed.value - controller.value) <= TUNE(DEPTH, 0.05) * gap) break;
    std::uint32_t action = lower_.node(controller.node).action;
    if (uniform() < exploration) {
      action = informed.action;
      if (by_state) {
        const std::uint32_t row = belief.rows[draw(belief.rows.size(), [&](std::size_t i) { return belief.mass[i]; })];
        action = points_.best_by_corners({belief.region, {row}, {1.0}}).action;
      }
    }
    if (uniform() < randomness) action = static_cast<std::uint32_t>(random_() % dynamics_.actions());
    const std::span<const Child> children = dynamics_.children(belief, action, buffer_);
    Belief next = children[draw(children.size(), [&](std::size_t i) { return children[i].probability; })].belief;
    if (next != belief)
      path.push_back(std::exchange(belief, std::move(next)));
    else if (exploration == 1.0 || uniform() < 0.1) {
      path.push_back(belief);
      break;
    }
  }
  return path;
}

Backup Rollouts::back_up(const Belief& belief, double margin) const {
  const Choice before = lower_.best(belief);
  const std::vector<double> ceilings = points_.values_by_corners(belief);
  const std::uint32_t usual = lower_.node(before.node).action;
  Lookahead best = lower_.look_ahead(belief, usual);
  for (std::uint32_t action = 0; action < dynamics_.actions(); ++action) {
    if (action == usual || ceilings[action] <= best.value + margin) continue;
    Lookahead other = lower_.look_ahead(belief, action);
    if (other.value > best.value) best = std::move(other);
  }
  return lower_.back_up(belief, before, std::move(best), margin);
}

void Rollouts::run(std::span<const std::uint32_t> roots, double gap, double margin) {
  std::vector<std::vector<Belief>> paths(effort_.batch_size(std::numeric_limits<std::uint32_t>::max()));
  std::size_t longest = 0;
  Belief spare;
  for (std::vector<Belief>& path : paths) {
    path = simulate(points_.belief(roots[random_() % roots.size()], spare), gap);
    longest = std::max(longest, path.size());
  }
  std::vector<const Belief*> beliefs;
  for (std::size_t depth = longest; depth-- > 0;) {
    for (const std::vector<Belief>& path : paths) {
      if (depth < path.size()) beliefs.push_back(&path[depth]);
    }
  }
  effort_.run(
      beliefs.size(), [&](std::size_t i) { return back_up(*beliefs[i], margin); },
      [&](std::size_t /*i*/, Backup backup) { lower_.commit(backup); });
}

}  // namespace noisefloor::pomdp
