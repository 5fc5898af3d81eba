#include "certify/finite/piece_walk.hpp"

#include <algorithm>
#include <array>

#include "certify/finite/piece.hpp"

namespace noisefloor {
namespace {

// Reads one bisection in preorder.
class Reader {
 public:
  explicit Reader(SolvedLevel level) : level_(level), bounds_(level.model, level.point.witnesses) {}

  [[nodiscard]] Piece whole() const { return {level_.model, bounds_}; }
  [[nodiscard]] std::uint8_t edge() const { return level_.point.bisection.edge[node_]; }

  // Steps into a split, and gives its halves. At a leaf it stays, and halves the piece by convexity alone.
  std::array<Piece, 2> split(const Piece& piece, Piece::Edge across) {
    std::array halves{piece.half(across, across.second), piece.half(across, across.first)};
    if (edge() != Bisection::leaf) {
      const std::uint32_t point = level_.point.bisection.point[node_++];
      halves[0].improve(across.second, bounds_, point);
      halves[1].improve(across.first, bounds_, point);
    }
    return halves;
  }

  void leave_leaf() {
    ++node_;
    ++piece_;
  }

  // Valid until the next call.
  VertexBounds bounds_on(const Piece& part) {
    const std::size_t actions = level_.model.actions.size();
    lower_.clear();
    upper_.clear();
    for (std::size_t action = 0; action < actions; ++action) {
      for (std::size_t v = 0; v < part.vertices(); ++v) {
        lower_.push_back(bounds_.earns(level_.point.bisection.plan[piece_ * actions + action], part.vertex(v)));
        upper_.push_back(part.upper(v, action));
      }
    }
    return {piece_, {.items = part.vertices(), .actions = actions, .lower = lower_, .upper = upper_}};
  }

 private:
  SolvedLevel level_;
  WitnessBounds bounds_;
  std::size_t node_ = 0;
  std::size_t piece_ = 0;
  std::vector<double> lower_;
  std::vector<double> upper_;
};

using Visit = std::function<void(const VertexBounds&, const VertexBounds&)>;

// Leaves each reader on the last leaf of the part, or on the leaf that contains it.
// NOLINTNEXTLINE(misc-no-recursion): no deeper than Bisection::most_depth.
void walk(Reader& first, const Piece& in_first, Reader& second, const Piece& in_second, const Visit& visit) {
  const bool first_splits = first.edge() != Bisection::leaf;
  const bool second_splits = second.edge() != Bisection::leaf;
  if (!first_splits && !second_splits) {
    visit(first.bounds_on(in_first), second.bounds_on(in_second));
    return;
  }
  const std::size_t code = std::min(first.edge(), second.edge());
  const Piece::Edge edge{code / in_first.vertices(), code % in_first.vertices()};
  const std::array<Piece, 2> first_halves = first.split(in_first, edge);
  const std::array<Piece, 2> second_halves = second.split(in_second, edge);
  walk(first, first_halves[0], second, second_halves[0], visit);
  if (first_splits) first.leave_leaf();
  if (second_splits) second.leave_leaf();
  walk(first, first_halves[1], second, second_halves[1], visit);
}

}  // namespace

void for_each_common_piece(SolvedLevel first, SolvedLevel second, const Visit& visit) {
  Reader first_reader(first);
  Reader second_reader(second);
  walk(first_reader, first_reader.whole(), second_reader, second_reader.whole(), visit);
}

}  // namespace noisefloor
