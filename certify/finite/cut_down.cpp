#include <algorithm>
#include <limits>
#include <map>
#include <queue>

#include "certify/finite/controller_graph.hpp"
#include "solver/belief/witness_bounds.hpp"

namespace noisefloor {
namespace {

// A kept node, with the belief on the likeliest path to it.
struct Kept {
  std::uint32_t node;
  DenseBelief belief;
};

struct Candidate {
  double weight;  // The product, along the path, of each signal's chance over that of the likeliest.
  std::size_t from;
  Successor edge;
  bool operator<(const Candidate& other) const { return weight < other.weight; }
};

// A likeliest signal costs a path nothing, so a plan that is begun is followed to its end, where its reward may lie.
class Selection {
 public:
  Selection(const FiniteModel& model, const Witnesses& witnesses, std::size_t most_nodes)
      : model_(model), controller_(witnesses.controller) {
    for (const StartPart& part : witnesses.start) {
      DenseBelief belief = part_in_block(model, model.start, part.block);
      const double weight = normalise(belief);
      if (!index_.contains(part.node)) keep(part.node, std::move(belief), weight);
    }
    while (!frontier_.empty() && kept_.size() < most_nodes) {
      const Candidate next = frontier_.top();
      frontier_.pop();
      if (index_.contains(next.edge.node)) continue;
      DenseBelief belief(model.states.size());
      const Kept& from = kept_[next.from];
      observe(model, from.belief, controller_.nodes[from.node].action, next.edge.signal, belief);
      if (normalise(belief) == 0) {
        for (const std::uint32_t state : controller_.domains[controller_.nodes[next.edge.node].domain])
          belief[state] = 1;
        normalise(belief);
      }
      keep(next.edge.node, std::move(belief), next.weight);
    }
  }

  [[nodiscard]] const std::vector<Kept>& kept() const { return kept_; }
  [[nodiscard]] const std::map<std::uint32_t, std::uint32_t>& index() const { return index_; }

 private:
  void keep(std::uint32_t node, DenseBelief belief, double weight) {
    std::map<std::uint32_t, double> chance;
    double likeliest = std::numeric_limits<double>::min();
    for (const Child& child : children(model_, to_sparse(belief), controller_.nodes[node].action)) {
      chance[child.signal] = child.probability;
      likeliest = std::max(likeliest, child.probability);
    }
    for (const Successor& edge : controller_.nodes[node].successors) {
      frontier_.push({weight * chance[edge.signal] / likeliest, kept_.size(), edge});
    }
    index_.emplace(node, kept_.size());
    kept_.push_back({node, std::move(belief)});
  }

  const FiniteModel& model_;
  const Controller& controller_;
  std::vector<Kept> kept_;
  std::map<std::uint32_t, std::uint32_t> index_;
  std::priority_queue<Candidate> frontier_;
};

// The kept nodes' alpha vectors, at [state][kept node].
std::vector<double> alpha_by_state(const FiniteModel& model, const Controller& controller,
                                   const std::vector<Kept>& kept) {
  std::vector<double> alpha(model.states.size() * kept.size(), worst_return(model));
  for (std::size_t k = 0; k < kept.size(); ++k) {
    const ControllerNode& node = controller.nodes[kept[k].node];
    const std::vector<std::uint32_t>& domain = controller.domains[node.domain];
    for (std::size_t i = 0; i < domain.size(); ++i) alpha[domain[i] * kept.size() + k] = node.values[i];
  }
  return alpha;
}

std::uint32_t best_kept(const std::vector<double>& alpha, std::size_t nodes, const SparseBelief& belief) {
  std::vector<double> value(nodes);
  for (std::size_t i = 0; i < belief.states.size(); ++i) {
    const double* row = &alpha[belief.states[i] * nodes];
    const double weight = belief.probabilities[i];
    for (std::size_t k = 0; k < nodes; ++k) value[k] += weight * row[k];
  }
  return static_cast<std::uint32_t>(std::ranges::max_element(value) - value.begin());
}

}  // namespace

std::size_t graph_size_limit(const FiniteModel& model, double work) {
  constexpr double sweeps = 100;
  const std::size_t work_per_node = model.states.size() * (model.observations.size() + 4 * model.actions.size());
  return static_cast<std::size_t>(std::clamp(work / sweeps / static_cast<double>(work_per_node), 64.0, 1024.0));
}

ControllerGraph cut_down(const FiniteModel& model, const Witnesses& witnesses, std::size_t most_nodes) {
  const Selection selection(model, witnesses, most_nodes);
  const auto& index = selection.index();
  const std::vector<double> alpha = alpha_by_state(model, witnesses.controller, selection.kept());
  ControllerGraph graph;
  graph.start_node.resize(model.visible_values);
  for (const StartPart& part : witnesses.start) graph.start_node[part.block] = index.at(part.node);
  for (const Kept& kept : selection.kept()) {
    const ControllerNode& old = witnesses.controller.nodes[kept.node];
    ControllerNode& node = graph.controller.nodes.emplace_back();
    node.action = old.action;
    const std::vector<Child> after = children(model, to_sparse(kept.belief), old.action);
    for (const Successor& edge : old.successors) {
      if (index.contains(edge.node)) {
        node.successors.push_back({edge.signal, index.at(edge.node)});
      } else if (const auto child = std::ranges::find(after, edge.signal, &Child::signal); child != after.end()) {
        node.successors.push_back({edge.signal, best_kept(alpha, index.size(), child->belief)});
      }
    }
  }
  return graph;
}

}  // namespace noisefloor
