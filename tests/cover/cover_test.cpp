#include <catch2/catch.hpp>
// RapidCheck's glue needs Catch first.
#include <rapidcheck/catch.h>

#include <cmath>
#include <numbers>
#include <set>

#include "base/random.hpp"
#include "cover/lipschitz.hpp"
#include "cover/mismatch.hpp"
#include "cover/radius_cover.hpp"
#include "cover/value_cover.hpp"

using namespace noisefloor;

namespace {

struct Sample {
  Sample(std::uint64_t seed, std::size_t items, std::size_t actions, double widest) : wanted(items) {
    Random random(seed);
    for (std::size_t i = 0; i < items * actions; ++i) {
      lower.push_back(4 * random.uniform() - 2);
      upper.push_back(lower.back() + widest * random.uniform());
    }
    for (std::uint8_t& flag : wanted) flag = random.uniform() < 0.9 ? 1 : 0;
    bounds = {items, actions, lower, upper};
  }
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<std::uint8_t> wanted;
  ActionBounds bounds;
};

/// By comparing every two items.
double diameter_by_scan(const Cover& cover, const ActionBounds& bounds) {
  double diameter = 0;
  for (std::size_t i = 0; i < bounds.items; ++i) {
    for (std::size_t j = 0; j < bounds.items; ++j) {
      if (cover.cell[i] == Cover::no_cell || cover.cell[i] != cover.cell[j]) continue;
      for (std::size_t u = 0; u < bounds.actions; ++u) diameter = std::max(diameter, bounds.hi(i, u) - bounds.lo(j, u));
    }
  }
  return diameter;
}

double distance(const LatticeShape& lattice, std::size_t one, std::size_t other) {
  const Node a = lattice.node(one);
  const Node b = lattice.node(other);
  const Pose p = lattice.pose(a);
  const Pose q = lattice.pose(b);
  return std::abs(p.x - q.x) + std::abs(p.y - q.y) +
         std::abs(std::remainder(p.heading - q.heading, 2 * std::numbers::pi)) +
         std::sqrt(std::numbers::pi / 2) * std::abs(lattice.spreads[a.spread] - lattice.spreads[b.spread]);
}

const LatticeShape lattice{{}, 0.25, 5, 4, 6, {0.1, 0.3, 0.9}};

}  // namespace

TEST_CASE("a value cover is sound") {
  rc::prop("cells fit their window, hold just the wanted items, and act within 2 epsilon of the best",
           [](std::uint64_t seed) {
             const double epsilon = *rc::gen::inRange(2, 30) / 10.0;
             const Sample sample(seed, *rc::gen::inRange(1, 150), *rc::gen::inRange(1, 4), 0.2);
             const ValuePartition partition = partition_by_value(sample.bounds, sample.wanted, epsilon);
             const Cover cover = make_cover(partition.labels, sample.bounds);
             for (std::size_t item = 0; item < sample.bounds.items; ++item) {
               RC_ASSERT((cover.cell[item] != Cover::no_cell) == (sample.wanted[item] != 0));
             }
             RC_ASSERT(decision_diameter(cover, sample.bounds) == diameter_by_scan(cover, sample.bounds));
             RC_ASSERT(decision_diameter(cover, sample.bounds) <= epsilon);
             RC_ASSERT(greedy_gap(sample.bounds, cover) <= 2 * epsilon);
             RC_ASSERT(count_cells(partition.labels) == cover.action.size());
             RC_ASSERT(partition.fewest_cells <= cover.action.size());
           });
}

TEST_CASE("a value cover needs fewer cells than fixed bins") {
  const Sample sample(3, 3000, 3, 0);
  constexpr double epsilon = 0.3;
  std::set<std::array<double, 3>> bins;
  for (std::size_t item = 0; item < sample.bounds.items; ++item) {
    const auto bin = [&](std::size_t action) { return std::floor(sample.bounds.lo(item, action) / epsilon); };
    if (sample.wanted[item] != 0) bins.insert({bin(0), bin(1), bin(2)});
  }
  CHECK(count_cells(partition_by_value(sample.bounds, sample.wanted, epsilon).labels) < bins.size());
}

TEST_CASE("the least number of cells counts only items that are certainly apart") {
  const std::vector<double> lower{0, 0.5, 2, 3.05, 6};
  const std::vector<std::uint8_t> all(5, 1);
  CHECK(partition_by_value({5, 1, lower, lower}, all, 1).fewest_cells == 4);
  CHECK(partition_by_value({5, 1, lower, lower, 0, 0.1}, all, 1).fewest_cells == 3);  // 2.1 and 3.05 may share a cell.
}

TEST_CASE("Delta_Q, the greedy gap and Theorem 1 on a case worked by hand") {
  const std::vector<double> truth{0, 5, 9, /* second action */ 2, 1, 0};
  const std::vector<double> assumed{1, 5, 0, /* second action */ 0, 1.5, 50};
  const ActionBounds true_bounds{3, 2, truth, truth, -0.25, 0.25};
  const ActionBounds assumed_bounds{3, 2, assumed, assumed};
  const Cover cover = make_cover({0, 1, Cover::no_cell}, assumed_bounds);
  CHECK(action_value_mismatch(true_bounds, assumed_bounds, cover) == 2.25);
  CHECK(greedy_gap(true_bounds, cover) == 2.5);
  CHECK(theorem_loss(CoverKind::radius, 2, 0.5, 1, 0.75) == 20);
  CHECK(theorem_loss(CoverKind::value, 2, 0.5, 1, 0.75) == 24);
}

TEST_CASE("the steepest edge is the Lipschitz constant over all pairs of nodes") {
  const Sample sample(GENERATE(1, 2, 3), lattice.size(), 1, 0);
  double steepest = 0;
  for (std::size_t i = 0; i < lattice.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      steepest = std::max(steepest, std::abs(sample.lower[i] - sample.lower[j]) / distance(lattice, i, j));
    }
  }
  CHECK_THAT(steepest_slope(lattice, sample.lower, 0), Catch::WithinRel(steepest, 1e-12));
}

TEST_CASE("a radius cover's cells are no wider than asked") {
  const auto [diameter, cells] = GENERATE(table<double, std::size_t>({{0.2, 360}, {0.6, 108}, {100, 3}}));
  const Labels labels = partition_by_radius(lattice, std::vector<std::uint8_t>(lattice.size(), 1), diameter);
  double widest = 0;
  for (std::size_t i = 0; i < lattice.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) widest = std::max(widest, labels[i] == labels[j] ? distance(lattice, i, j) : 0);
  }
  CHECK(widest <= diameter);
  CHECK(count_cells(labels) == cells);
}
