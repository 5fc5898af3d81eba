#include "solver/belief/witness_bounds.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace noisefloor {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// The largest size of any value that a proof handles.
double value_scale(const FiniteModel& model, const Witnesses& witnesses) {
  double scale = 0;
  const auto include = [&](const std::vector<double>& values, double factor) {
    for (const double value : values) scale = std::max(scale, std::abs(value) * factor);
  };
  include(model.reward, 1 / (1 - model.discount));
  include(witnesses.upper.values, 1);
  for (const ControllerNode& node : witnesses.controller.nodes) include(node.values, 1);
  return scale;
}

// Four times the bound that docs/table-format.md lets a checker put on the rounding of one backup.
double rounding_bound(const FiniteModel& model, const Witnesses& witnesses) {
  std::size_t parts = 0;
  for (const Mixture& mixture : witnesses.upper.mixtures) parts = std::max(parts, mixture.parts.size());
  const std::size_t terms = 4 * model.states.size() + 2 * (model.signals() + model.actions.size() + parts) + 32;
  return static_cast<double>(terms) * 0x1p-48 * value_scale(model, witnesses);
}

// The largest multiple of `point` that `belief` contains.
double share_of(const SparseBelief& point, BeliefView belief) {
  double share = infinity;
  for (std::size_t i = 0; i < point.states.size() && share > 0; ++i) {
    share = std::min(share, belief[point.states[i]] / point.probabilities[i]);
  }
  return share;
}

}  // namespace

double worst_return(const FiniteModel& model) { return std::ranges::min(model.reward) / (1 - model.discount); }

void allow_for_checking(const FiniteModel& model, Witnesses& witnesses) {
  const double rounding = rounding_bound(model, witnesses);
  for (double* residual : {&witnesses.controller.residual, &witnesses.upper.residual}) {
    *residual = *residual * 1.01 + rounding;
  }
}

WitnessBounds::WitnessBounds(const FiniteModel& model, const Witnesses& witnesses)
    : model_(&model),
      witnesses_(&witnesses),
      floor_(worst_return(model)),
      rounding_(rounding_bound(model, witnesses)),
      lower_allowance_(witnesses.controller.residual / (1 - model.discount) + rounding_),
      upper_allowance_(1.001 * witnesses.upper.residual / (1 - model.discount) + rounding_) {
  for (const ControllerNode& node : witnesses.controller.nodes)
    work_per_query_ += static_cast<double>(node.values.size());
  const UpperWitness& upper = witnesses.upper;
  const std::size_t actions = model.actions.size();
  for (std::size_t i = 0; i < upper.beliefs.size(); ++i) {
    const SparseBelief& point = upper.beliefs[i];
    work_per_query_ += static_cast<double>(point.states.size());
    for (std::size_t action = 0; action < actions; ++action) {
      double plane = 0;
      for (std::size_t k = 0; k < point.states.size(); ++k) {
        plane += point.probabilities[k] * upper.values[point.states[k] * actions + action];
      }
      saving_.push_back(plane - upper.values[(model.states.size() + i) * actions + action]);
    }
  }
}

double WitnessBounds::alpha(std::uint32_t node, std::uint32_t state) const {
  const ControllerNode& vector = witnesses_->controller.nodes[node];
  const std::vector<std::uint32_t>& domain = witnesses_->controller.domains[vector.domain];
  if (domain.size() == model_->states.size()) return vector.values[state];
  const auto found = std::ranges::lower_bound(domain, state);
  return found != domain.end() && *found == state ? vector.values[found - domain.begin()] : floor_;
}

double WitnessBounds::earns(std::uint32_t node, BeliefView belief) const {
  const ControllerNode& vector = witnesses_->controller.nodes[node];
  const std::vector<std::uint32_t>& domain = witnesses_->controller.domains[vector.domain];
  double above_floor = 0;
  for (std::size_t i = 0; i < domain.size(); ++i) above_floor += (vector.values[i] - floor_) * belief[domain[i]];
  return floor_ + above_floor - lower_allowance_;
}

std::uint32_t WitnessBounds::best_node(BeliefView belief) const {
  std::uint32_t best = 0;
  double best_value = -infinity;
  for (std::uint32_t node = 0; node < witnesses_->controller.nodes.size(); ++node) {
    if (const double value = earns(node, belief); value > best_value) {
      best = node;
      best_value = value;
    }
  }
  return best;
}

void WitnessBounds::lower(BeliefView belief, std::span<double> by_action, std::span<std::uint32_t> nodes) const {
  std::ranges::fill(by_action, floor_ - lower_allowance_);
  for (std::uint32_t node = 0; node < witnesses_->controller.nodes.size(); ++node) {
    const std::uint32_t action = witnesses_->controller.nodes[node].action;
    if (const double value = earns(node, belief); value > by_action[action]) {
      by_action[action] = value;
      if (!nodes.empty()) nodes[action] = node;
    }
  }
}

double WitnessBounds::corner_value(BeliefView belief, std::size_t action) const {
  double value = 0;
  for (std::size_t state = 0; state < belief.size(); ++state) {
    value += belief[state] * witnesses_->upper.values[state * model_->actions.size() + action];
  }
  return value;
}

void WitnessBounds::upper_among(std::size_t first, std::size_t last, BeliefView belief, std::span<double> by_action,
                                std::span<std::uint32_t> points) const {
  const std::size_t actions = by_action.size();
  std::ranges::fill(by_action, 0.0);
  for (std::size_t i = first; i < last; ++i) {
    const double share = share_of(witnesses_->upper.beliefs[i], belief);
    for (std::size_t action = 0; share > 0 && action < actions; ++action) {
      if (const double saved = share * saving_[i * actions + action]; saved > by_action[action]) {
        by_action[action] = saved;
        if (!points.empty()) points[action] = static_cast<std::uint32_t>(belief.size() + i);
      }
    }
  }
  for (std::size_t action = 0; action < actions; ++action) {
    by_action[action] = corner_value(belief, action) - by_action[action] + upper_allowance_;
  }
}

void WitnessBounds::upper(BeliefView belief, std::span<double> by_action, std::span<std::uint32_t> points) const {
  upper_among(0, witnesses_->upper.beliefs.size(), belief, by_action, points);
}

void WitnessBounds::upper_through(std::size_t point, BeliefView belief, std::span<double> by_action) const {
  const std::size_t corners = model_->states.size();
  upper_among(std::max(point, corners) - corners, std::max(point + 1, corners) - corners, belief, by_action);
}

ValueRange WitnessBounds::at_start() const {
  ValueRange total;
  std::vector<double> by_action(model_->actions.size());
  for (const StartPart& part : witnesses_->start) {
    DenseBelief belief = part_in_block(*model_, model_->start, part.block);
    const double probability = normalise(belief);
    upper_through(part.point, belief, by_action);
    total.lower += probability * earns(part.node, belief);
    total.upper += probability * std::ranges::max(by_action);
  }
  return total;
}

std::vector<Successor> WitnessBounds::best_successors(BeliefView belief, std::uint32_t action) const {
  std::vector<Successor> successors;
  for (const Child& child : children(*model_, to_sparse(belief), action)) {
    successors.push_back({child.signal, best_node(to_dense(child.belief, belief.size()))});
  }
  return successors;
}

std::vector<double> WitnessBounds::plan_values(std::uint32_t action, std::span<const Successor> successors) const {
  const std::size_t states = model_->states.size();
  std::vector<double> values(&model_->reward[action * states], &model_->reward[action * states] + states);
  std::vector<double> on_arrival(states);
  model_->execution.for_each(action, [&](std::uint32_t executed, double share) {
    for (std::uint32_t next = 0; next < states; ++next) {
      on_arrival[next] = 0;
      model_->observation.for_each(executed * states + next, [&](std::uint32_t seen, double probability) {
        const std::uint32_t signal = model_->signal(next, seen);
        const auto found = std::ranges::lower_bound(successors, signal, {}, &Successor::signal);
        const bool listed = found != successors.end() && found->signal == signal;
        on_arrival[next] += probability * (listed ? alpha(found->node, next) : floor_);
      });
    }
    for (std::size_t state = 0; state < states; ++state) {
      model_->transition.for_each(executed * states + state, [&](std::uint32_t next, double probability) {
        values[state] += model_->discount * share * probability * on_arrival[next];
      });
    }
  });
  // On a signal that is not listed the node follows itself, and was valued at the floor there.
  for (double& value : values) value = std::max(value, floor_);
  return values;
}

std::vector<ValueRange> WitnessBounds::look_ahead(BeliefView belief) const {
  const std::size_t states = belief.size();
  std::vector<double> here(model_->actions.size());
  std::vector<double> next(here.size());
  upper(belief, here);
  std::vector<ValueRange> ranges;
  for (std::uint32_t action = 0; action < here.size(); ++action) {
    const double reward = std::inner_product(belief.begin(), belief.end(), &model_->reward[action * states], 0.0);
    ValueRange range{reward - rounding_, reward + rounding_};
    for (const Child& child : children(*model_, to_sparse(belief), action)) {
      const DenseBelief after = to_dense(child.belief, states);
      upper(after, next);
      range.lower += model_->discount * child.probability * earns(best_node(after), after);
      range.upper += model_->discount * child.probability * std::ranges::max(next);
    }
    ranges.push_back({range.lower, std::min(range.upper, here[action])});
  }
  return ranges;
}

}  // namespace noisefloor
