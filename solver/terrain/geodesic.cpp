#include "solver/terrain/geodesic.hpp"

#include <algorithm>
#include <array>
#include <boost/graph/dijkstra_shortest_paths.hpp>
#include <boost/iterator/counting_iterator.hpp>
#include <boost/iterator/filter_iterator.hpp>
#include <boost/property_map/function_property_map.hpp>
#include <cmath>

namespace noisefloor {
namespace {

struct Move {
  int x;
  int y;
};

/// The first four go to pixels that share a side.
constexpr std::array<Move, 16> moves{{{1, 0},
                                      {-1, 0},
                                      {0, 1},
                                      {0, -1},
                                      {1, 1},
                                      {1, -1},
                                      {-1, 1},
                                      {-1, -1},
                                      {2, 1},
                                      {2, -1},
                                      {-2, 1},
                                      {-2, -1},
                                      {1, 2},
                                      {1, -2},
                                      {-1, 2},
                                      {-1, -2}}};

bool stays_inside(const Terrain& terrain, std::size_t pixel, Move move) {
  return pixel % terrain.width + move.x < terrain.width && pixel / terrain.width + move.y < terrain.height;
}

std::size_t moved(const Terrain& terrain, std::size_t pixel, Move move) {
  return pixel + move.y * terrain.width + move.x;
}

/// The free pixels as an implicit Boost.Graph. Edge 16 p + m leaves pixel p by move m.
struct PixelGraph {
  /// A move is open when the whole rectangle that it spans is free.
  struct IsOpen {
    const Terrain* terrain = nullptr;
    bool operator()(std::size_t edge) const {
      const std::size_t pixel = edge / moves.size();
      const Move move = moves[edge % moves.size()];
      if (!stays_inside(*terrain, pixel, move)) return false;
      for (int y = std::min(move.y, 0); y <= std::max(move.y, 0); ++y) {
        for (int x = std::min(move.x, 0); x <= std::max(move.x, 0); ++x) {
          if (terrain->blocked[moved(*terrain, pixel, {x, y})] != 0) return false;
        }
      }
      return true;
    }
  };

  using vertex_descriptor = std::size_t;
  using edge_descriptor = std::size_t;
  using degree_size_type = std::size_t;
  using out_edge_iterator = boost::filter_iterator<IsOpen, boost::counting_iterator<std::size_t>>;
  using directed_category = boost::directed_tag;
  using edge_parallel_category = boost::disallow_parallel_edge_tag;
  using traversal_category = boost::incidence_graph_tag;

  const Terrain* terrain;

  friend std::size_t source(std::size_t edge, const PixelGraph& /*graph*/) { return edge / moves.size(); }
  friend std::size_t target(std::size_t edge, const PixelGraph& graph) {
    return moved(*graph.terrain, edge / moves.size(), moves[edge % moves.size()]);
  }
  friend std::pair<out_edge_iterator, out_edge_iterator> out_edges(std::size_t pixel, const PixelGraph& graph) {
    const boost::counting_iterator<std::size_t> first(pixel * moves.size());
    const auto last = first + moves.size();
    return {{{graph.terrain}, first, last}, {{graph.terrain}, last, last}};
  }
  [[maybe_unused]] friend std::size_t out_degree(std::size_t pixel, const PixelGraph& graph) {
    const auto edges = out_edges(pixel, graph);
    return std::distance(edges.first, edges.second);
  }
  [[maybe_unused]] friend std::size_t num_vertices(const PixelGraph& graph) { return graph.terrain->blocked.size(); }
};

}  // namespace

std::vector<double> geodesic_distance(const Terrain& terrain, Position goal) {
  constexpr double source_radius = 0.75;  // In pixels: enough to hold the goal's own pixel, wherever in it the goal is.
  std::vector<double> distance(terrain.blocked.size(), HUGE_VAL);
  std::vector<boost::default_color_type> colour(distance.size(), boost::white_color);
  std::vector<std::size_t> sources;
  for (std::size_t pixel = 0; pixel < distance.size(); ++pixel) {
    const Position at = terrain.centre(pixel);
    if (terrain.blocked[pixel] != 0 || std::abs(at.y - goal.y) > terrain.resolution) continue;
    if (const double straight = std::hypot(at.x - goal.x, at.y - goal.y);
        straight < source_radius * (1 + 1e-6) * terrain.resolution) {
      distance[pixel] = straight;
      sources.push_back(pixel);
    }
  }
  std::array<double, moves.size()> lengths{};
  std::ranges::transform(moves, lengths.begin(), [&](Move m) { return std::hypot(m.x, m.y) * terrain.resolution; });
  const auto length =
      boost::make_function_property_map<std::size_t>([&](std::size_t edge) { return lengths[edge % moves.size()]; });
  boost::dijkstra_shortest_paths_no_init(PixelGraph{&terrain}, sources.begin(), sources.end(),
                                         boost::dummy_property_map(), distance.data(), length,
                                         boost::identity_property_map(), std::less<>(), std::plus<>(), 0.0,
                                         boost::default_dijkstra_visitor(), colour.data());
  return distance;
}

void continue_into_obstacles(const Terrain& terrain, std::vector<double>& distance) {
  std::vector<bool> settled(distance.size());
  std::vector<std::size_t> layer;
  for (std::size_t pixel = 0; pixel < distance.size(); ++pixel) {
    if (std::isfinite(distance[pixel])) layer.push_back(pixel);
  }
  while (!layer.empty()) {
    for (const std::size_t pixel : layer) settled[pixel] = true;
    std::vector<std::size_t> next_layer;
    for (const std::size_t pixel : layer) {
      for (const Move move : {moves[0], moves[1], moves[2], moves[3]}) {
        if (!stays_inside(terrain, pixel, move)) continue;
        const std::size_t next = moved(terrain, pixel, move);
        if (settled[next]) continue;
        if (std::isinf(distance[next])) {
          distance[next] = 0;
          next_layer.push_back(next);
        }
        distance[next] = std::max(distance[next], distance[pixel] + terrain.resolution);
      }
    }
    layer = std::move(next_layer);
  }
}

}  // namespace noisefloor
