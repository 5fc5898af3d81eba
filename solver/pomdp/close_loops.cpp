/// LowerBound's step of policy iteration.

#include <algorithm>
#include <unordered_map>

#include "solver/pomdp/fixed_point.hpp"
#include "solver/pomdp/lower_bound.hpp"
#include "solver/pomdp/tune.hpp"

namespace noisefloor::pomdp {
namespace {

/// Copies of nodes, whose values lie end to end in one vector.
struct Loop {
  struct Copy {
    std::uint32_t original = 0;
    std::size_t offset = 0;
    std::vector<std::uint32_t> next;
  };

  std::vector<Copy> copies;
  std::unordered_map<std::uint32_t, std::size_t> copy_of;
  std::vector<double> values;

  void include(std::uint32_t index, const Node& node) {
    if (node.origin.rows.empty() || !copy_of.emplace(index, copies.size()).second) return;
    copies.push_back({index, values.size(), {}});
    values.insert(values.end(), node.values.begin(), node.values.end());
  }
};

bool evaluate(Loop& loop, const LowerBound& lower, const Dynamics& dynamics, Effort& effort, double tolerance) {
  std::vector<std::vector<const double*>> next_values(loop.copies.size());
  const double* linked_to = nullptr;
  const auto link = [&](const std::vector<double>& values) {
    for (std::size_t i = 0; i < loop.copies.size(); ++i) {
      next_values[i].clear();
      for (const std::uint32_t next : loop.copies[i].next) {
        const auto copy = loop.copy_of.find(next);
        next_values[i].push_back(copy == loop.copy_of.end() ? lower.node(next).values.data()
                                                            : values.data() + loop.copies[copy->second].offset);
      }
    }
    linked_to = values.data();
  };
  const auto sweep = [&](std::vector<double>& values) {
    if (linked_to != values.data()) link(values);
    for (std::size_t i = loop.copies.size(); i-- > 0;) {
      const Node& node = lower.node(loop.copies[i].original);
      const Step& step = dynamics.step(node.region, node.action);
      step.back_up(next_values[i], std::span(values).subspan(loop.copies[i].offset, node.values.size()));
      effort.charge(step.work() + 6 * node.values.size());
      if (effort.spent()) return false;
    }
    return true;
  };
  return approach_fixed_point(loop.values, sweep,
                              {Side::below, dynamics.discount(), tolerance, std::size_t(TUNE(LOOPSW, 100))});
}

}  // namespace

void LowerBound::close_loops(std::span<const std::uint32_t> roots, double tolerance, double margin) {
  Loop loop;
  for (const std::uint32_t root : roots) loop.include(root, nodes_[root]);
  for (std::size_t first = 0; first < loop.copies.size();) {
    const std::size_t count = loop.copies.size() - first;
    const auto choose = [&](std::size_t i) {
      const Node& node = nodes_[loop.copies[first + i].original];
      return successors(node.region, look_ahead(node.origin, node.action));
    };
    const auto follow = [&](std::size_t i, std::vector<std::uint32_t> next) {
      for (const std::uint32_t index : next) loop.include(index, nodes_[index]);
      loop.copies[first + i].next = std::move(next);
    };
    if (!effort_.run(count, choose, follow)) return;
    first += count;
  }
  if (loop.copies.empty() || !evaluate(loop, *this, dynamics_, effort_, tolerance)) return;

  std::vector<std::uint32_t> stored;
  for (const Loop::Copy& copy : loop.copies) {
    Node node = nodes_[copy.original];
    std::copy_n(loop.values.data() + copy.offset, node.values.size(), node.values.begin());
    node.next = copy.next;
    const bool gains = value_of(node, node.origin) > value(copy.original, node.origin) + margin;
    if (!gains) node.origin = {};
    stored.push_back(store(std::move(node)));
    if (gains) offer(stored.back());
  }
  for (const std::uint32_t index : stored) {
    for (std::uint32_t& next : nodes_[index].next) {
      const auto copy = loop.copy_of.find(next);
      if (copy != loop.copy_of.end()) next = stored[copy->second];
    }
  }
}

}  // namespace noisefloor::pomdp
