#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "certify/policy/policy_file.hpp"
#include "tools/report/draw/markup.hpp"
#include "tools/report/sections.hpp"

namespace noisefloor::report {
namespace {

constexpr std::size_t most_drawn_nodes = 10;
constexpr std::size_t most_drawn_signals = 6;
constexpr std::size_t most_listed_nodes = 12;
constexpr std::size_t most_listed_edges = 4;
constexpr std::size_t most_bars = 12;

/// Each node's place on a ring: swaps are made while they shorten the edges, and so untangle them.
std::vector<std::size_t> ring_places(const std::vector<ControllerNode>& nodes) {
  std::vector<std::size_t> place(nodes.size());
  std::iota(place.begin(), place.end(), 0);
  const auto length = [&] {
    std::size_t total = 0;
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      for (const Successor& edge : nodes[node].successors) {
        const std::size_t ahead = (place[edge.node] + nodes.size() - place[node]) % nodes.size();
        total += std::min(ahead, nodes.size() - ahead);
      }
    }
    return total;
  };
  for (std::size_t before = SIZE_MAX, now = length(); now < before;) {
    before = now;
    for (std::size_t i = 1; i < place.size(); ++i) {
      for (std::size_t j = 1; j < i; ++j) {
        std::swap(place[i], place[j]);
        if (length() >= now) std::swap(place[i], place[j]);
        now = length();
      }
    }
  }
  return place;
}

/// A small controller, with its nodes around an ellipse and one style of arrow for each signal.
class Diagram {
 public:
  Diagram(const FiniteModel& model, const Controller& controller, std::uint32_t start_node)
      : model_(model),
        nodes_(controller.nodes),
        start_node_(start_node),
        place_(ring_places(nodes_)),
        figure_(1),
        panel_(figure_.panel_to_scale("", exact_axis("", {0, width}), exact_axis("", {0, height()}))) {
    for (std::uint32_t node = 0; node < nodes_.size(); ++node) draw_edges(node);
    for (std::uint32_t node = 0; node < nodes_.size(); ++node) draw_node(node);
    figure_.key("start node", start_fill);
  }

  [[nodiscard]] std::string svg(std::string_view title) const { return figure_.svg(title); }

 private:
  static constexpr double width = 840;
  static constexpr double half_height = 14;
  static constexpr Colour start_fill = rgb(0xfee391);

  [[nodiscard]] double height() const { return nodes_.size() <= 2 ? 150 : 300 + 12.0 * nodes_.size(); }
  [[nodiscard]] std::string label(std::uint32_t node) const {
    return fmt::format("{}: {}", node, verbatim(model_.actions[nodes_[node].action], 16));
  }
  [[nodiscard]] double half_width(std::uint32_t node) const { return text_width(label(node), 13) / 2 + 10; }
  [[nodiscard]] Xy centre(std::uint32_t node) const {
    const double angle = 2 * std::numbers::pi * place_[node] / nodes_.size();
    const double radius = nodes_.size() == 1 ? 0 : 1;
    return {width / 2 - 310 * radius * std::cos(angle), height() / 2 + (height() / 2 - 65) * radius * std::sin(angle)};
  }
  [[nodiscard]] bool hides(std::uint32_t node, Xy point) const {
    return std::abs(point.x - centre(node).x) < half_width(node) + 2 &&
           std::abs(point.y - centre(node).y) < half_height + 2;
  }

  /// The curve of the `rank`th arrow between two nodes, from the edge of one to the edge of the other.
  [[nodiscard]] std::vector<Xy> curve(std::uint32_t from, std::uint32_t to, std::size_t rank) const {
    constexpr int samples = 120;
    const Xy a = centre(from);
    const Xy b = centre(to);
    const double outward = a.y < height() / 2 - 1 ? -1 : 1;
    std::vector<Xy> points;
    for (int i = 0; i <= samples; ++i) {
      const double t = static_cast<double>(i) / samples;
      const double arch = 4 * t * (1 - t);
      Xy point{a.x - (16 + 6.0 * rank) * std::sin(2 * std::numbers::pi * t), a.y + outward * arch * (42 + 4.0 * rank)};
      if (from != to) {
        const double bend = arch * (14 + 13.0 * rank) / std::hypot(b.x - a.x, b.y - a.y);
        point = {std::lerp(a.x, b.x, t) - bend * (b.y - a.y), std::lerp(a.y, b.y, t) + bend * (b.x - a.x)};
      }
      if (!hides(from, point) && !hides(to, point)) points.push_back(point);
    }
    return points;
  }

  void draw_arrow(const std::vector<Xy>& points, const std::string& name, const Style& style) {
    figure_.key(name, style);
    if (points.size() < 3) return;
    const Xy tip = points.back();
    const Xy before = points[points.size() - 3];
    const double heading = std::atan2(tip.y - before.y, tip.x - before.x);
    const auto barb = [&](double turn) {
      return Xy{tip.x - 12 * std::cos(heading + turn), tip.y - 12 * std::sin(heading + turn)};
    };
    panel_.line(points, style);
    panel_.polygon({tip, barb(0.38), barb(-0.38)}, style.colour);
  }

  void draw_edges(std::uint32_t node) {
    const std::vector<Successor>& edges = nodes_[node].successors;
    if (edges.size() == model_.signals() && edges.size() > 1 &&
        std::ranges::count(edges, edges[0].node, &Successor::node) == std::ssize(edges)) {
      return draw_arrow(curve(node, edges[0].node, 0), "any observation", {grey, 1.2});
    }
    std::map<std::uint32_t, std::size_t> arrows_to;
    for (const Successor& edge : edges) {
      draw_arrow(curve(node, edge.node, arrows_to[edge.node]++), verbatim(signal_name(model_, edge.signal), 28),
                 series_style(edge.signal));
    }
  }

  void draw_node(std::uint32_t node) {
    const Xy at = centre(node);
    panel_.box({at.x - half_width(node), at.y - half_height}, {at.x + half_width(node), at.y + half_height},
               node == start_node_ ? start_fill : rgb(0xf3f5f7), ink);
    panel_.text(at, label(node), {Anchor::middle, 13, ink, node == start_node_});
  }

  const FiniteModel& model_;
  const std::vector<ControllerNode>& nodes_;
  std::uint32_t start_node_;
  std::vector<std::size_t> place_;
  Figure figure_;
  Panel& panel_;
};

Figure action_bars(const FiniteModel& model, const Controller& controller) {
  std::vector<std::size_t> counts(model.actions.size());
  for (const ControllerNode& node : controller.nodes) ++counts[node.action];
  std::vector<std::size_t> actions(counts.size());
  std::iota(actions.begin(), actions.end(), 0);
  std::ranges::stable_sort(actions, std::greater<>(), [&](std::size_t action) { return counts[action]; });
  actions.resize(std::min(actions.size(), most_bars));
  std::ranges::reverse(actions);
  std::vector<std::string> names(actions.size());
  std::ranges::transform(actions, names.begin(),
                         [&](std::size_t action) { return verbatim(model.actions[action], 24); });
  Figure figure(1);
  Panel& panel = figure.panel("", linear_axis("nodes", {0, std::max(1.08 * counts[actions.back()], 5.0)}),
                              category_axis("action", names), 0.032 * std::max<std::size_t>(names.size(), 3));
  for (std::size_t row = 0; row < actions.size(); ++row) {
    const double count = counts[actions[row]];
    panel.box({0, row - 0.33}, {count, row + 0.33}, category(0));
    panel.text({count, static_cast<double>(row)}, fmt::format("\u00A0\u00A0{}", count), {.size = 11});
  }
  return figure;
}

std::string describe_edges(const FiniteModel& model, const ControllerNode& node) {
  std::vector<std::string> edges;
  for (const Successor& edge : std::span(node.successors).first(std::min(node.successors.size(), most_listed_edges))) {
    edges.push_back(fmt::format("{} → {}", verbatim(signal_name(model, edge.signal), 40), edge.node));
  }
  if (node.successors.size() > edges.size())
    edges.push_back(fmt::format("and {} more", node.successors.size() - edges.size()));
  return edges.empty() ? "stays" : fmt::to_string(fmt::join(edges, "; "));
}

TextGrid node_grid(const FiniteModel& model, const Controller& controller) {
  TextGrid rows{{"node", "action", "next node, by observation"}};
  for (std::size_t node = 0; node < std::min(controller.nodes.size(), most_listed_nodes); ++node) {
    rows.push_back({fmt::to_string(node), verbatim(model.actions[controller.nodes[node].action]),
                    describe_edges(model, controller.nodes[node])});
  }
  return rows;
}

}  // namespace

void add_controller(Page& page, const FiniteModel& model, const Controller& controller, std::uint32_t start_node) {
  const std::size_t nodes = controller.nodes.size();
  if (nodes <= most_drawn_nodes && model.signals() <= most_drawn_signals) {
    page.figure("controller", Diagram(model, controller, start_node),
                fmt::format("The controller of {} node{}", nodes, nodes == 1 ? "" : "s"),
                "In each node it takes that action, and then follows the arrow of what it observes. Where there is no "
                "such arrow it stays.");
    return;
  }
  page.figure(
      "controller", action_bars(model, controller), fmt::format("The controller's {} nodes, by action", nodes),
      fmt::format(
          "It has too many nodes or observations to draw{}. `noisefloor solve MODEL --policy FILE.dot` writes a whole "
          "controller for Graphviz.",
          model.actions.size() > most_bars ? fmt::format(", and these are its {} commonest actions", most_bars) : ""));
  page.table(
      node_grid(model, controller),
      fmt::format("Its first nodes. It starts in node {}{}.", start_node,
                  model.visible_values > 1 ? ", or another if the fully observed variables start otherwise" : ""));
}

}  // namespace noisefloor::report
