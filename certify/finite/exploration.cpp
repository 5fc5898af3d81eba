#include "certify/finite/exploration.hpp"

#include <algorithm>
#include <map>
#include <queue>
#include <utility>

#include "solver/belief/sampler.hpp"

namespace noisefloor {
namespace {

struct Branch {
  double weight = 0;  // The path's probability, discounted.
  double probability = 0;
  std::uint32_t parent = Exploration::root;
  std::uint32_t signal = 0;
  std::uint32_t node = 0;
  std::size_t depth = 0;
  std::optional<std::uint32_t> certain_state;
  bool operator<(const Branch& other) const { return weight < other.weight; }
};

std::optional<std::uint32_t> certain_state(const SparseBelief& belief) {
  return belief.states.size() == 1 ? std::optional(belief.states.front()) : std::nullopt;
}

}  // namespace

ExploredGraph::ExploredGraph(const FiniteModel& model, const ControllerGraph& graph, std::size_t most_beliefs,
                             const Budget& budget)
    : discount_(model.discount) {
  std::priority_queue<Branch> frontier;
  for (std::uint32_t block = 0; block < model.visible_values; ++block) {
    DenseBelief belief = part_in_block(model, model.start, block);
    if (const double chance = normalise(belief); chance > 0) {
      frontier.push({chance, chance, Exploration::root, block, graph.start_node[block], 0, std::nullopt});
    }
  }
  std::vector<std::uint32_t> actions;
  const auto belief_after = [&](const Branch& branch) {
    DenseBelief belief(model.states.size());
    if (branch.parent == Exploration::root) {
      belief = part_in_block(model, model.start, branch.signal);
    } else {
      observe(model, to_dense(beliefs_[branch.parent], belief.size()), actions[branch.parent], branch.signal, belief);
    }
    normalise(belief);
    return to_sparse(belief);
  };
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> certain;  // By node and state.
  while (!frontier.empty()) {
    const Branch branch = frontier.top();
    frontier.pop();
    const auto link_to = [&](std::uint32_t to) {
      (branch.parent == Exploration::root ? roots_ : links_[branch.parent]).push_back({to, branch.probability});
    };
    if (const auto known = certain.find({branch.node, branch.certain_state.value_or(UINT32_MAX)});
        known != certain.end()) {
      link_to(known->second);
      continue;
    }
    const bool full = beliefs_.size() >= most_beliefs || (!beliefs_.empty() && budget.spent());
    if (full || branch.depth > Exploration::most_depth || branch.weight < 1e-100) continue;
    const auto index = static_cast<std::uint32_t>(beliefs_.size());
    link_to(index);
    links_.emplace_back();
    tree_.parent.push_back(branch.parent);
    tree_.signal.push_back(branch.signal);
    beliefs_.push_back(belief_after(branch));
    actions.push_back(graph.controller.nodes[branch.node].action);
    if (const auto state = certain_state(beliefs_.back())) certain.emplace(std::pair(branch.node, *state), index);
    for (const Child& child : children(model, beliefs_.back(), actions.back())) {
      frontier.push({branch.weight * discount_ * child.probability, child.probability, index, child.signal,
                     next_node(graph.controller, branch.node, child.signal), branch.depth + 1,
                     certain_state(child.belief)});
    }
  }
}

// Every iterate from zero is a lower bound.
double ExploredGraph::covered_share(const Cover& cover) const {
  std::vector<double> share(beliefs_.size());
  const auto mean_over = [&](const std::vector<Link>& links) {
    double mean = 0;
    for (const Link& link : links) mean += link.probability * share[link.to];
    return mean;
  };
  for (std::size_t sweep = 0; sweep < Exploration::sweeps; ++sweep) {
    for (std::size_t i = share.size(); i-- > 0;) {
      share[i] = (cover.cell[i] == Cover::no_cell ? 0 : 1 - discount_) + discount_ * mean_over(links_[i]);
    }
  }
  return mean_over(roots_) * (1 - 1e-4);  // Leaves room for a checker's rounding.
}

Estimate sample_covered_share(const FiniteModel& model, const FinitePoint& point, std::uint64_t seed, Budget budget) {
  constexpr std::size_t fewest_runs = 100;
  constexpr std::size_t most_runs = 2000;
  if (point.windows.lower.empty()) return {.mean = 0, .sd = 0, .samples = most_runs};
  const WitnessBounds bounds(model, point.witnesses);
  const Controller& controller = point.graph.controller;
  std::vector<double> lower(model.actions.size());
  std::vector<double> upper(lower.size());
  DenseBelief next(model.states.size());
  RunningMean covered;
  for (std::size_t run = 0; run < fewest_runs || (run < most_runs && !budget.spent()); ++run) {
    Random random(seed, run);
    std::uint32_t state = draw(model.start, random.uniform());
    std::uint32_t node = point.graph.start_node[state / model.block_size()];
    DenseBelief belief = part_in_block(model, model.start, state / model.block_size());
    normalise(belief);
    while (random.uniform() < model.discount) {
      const Step step = draw_step(model, state, controller.nodes[node].action, random);
      observe(model, belief, controller.nodes[node].action, step.signal, next);
      belief.swap(next);
      normalise(belief);
      state = step.state;
      node = next_node(controller, node, step.signal);
      budget.spend(static_cast<double>(4 * model.transition.value.size()));
    }
    bounds.lower(belief, lower);
    bounds.upper(belief, upper);
    budget.spend(bounds.work_per_query());
    covered.add(point.windows.find(lower, upper) ? 1 : 0);
  }
  return covered.estimate();
}

}  // namespace noisefloor
