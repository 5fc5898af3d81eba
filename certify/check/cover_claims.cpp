#include "certify/check/cover_claims.hpp"

#include <algorithm>

namespace noisefloor::check {
namespace {

Extreme widest_cell(const Cover& cover, const Intervals& q) {
  Extreme widest;
  std::vector<std::pair<double, double>> windows;
  for (std::size_t action = 0; action < q.actions; ++action) {
    windows.assign(cover.action.size(), {HUGE_VAL, -HUGE_VAL});
    for (std::size_t item = 0; item < q.items; ++item) {
      if (cover.cell[item] == Cover::no_cell) continue;
      auto& [lo, hi] = windows[cover.cell[item]];
      lo = std::min(q.lo(item, action), lo);
      hi = std::max(q.hi(item, action), hi);
      widest.consider(hi - lo, item);
    }
  }
  return widest;
}

}  // namespace

std::string point_name(const TableHeader& header, std::size_t point) {
  return fmt::format("sigma_y {}, sigma_u {}", header.grid[point].sigma_y, header.grid[point].sigma_u);
}

std::string pair_name(const TableHeader& header, std::size_t truth, std::size_t assumed) {
  return fmt::format("true ({}), assumed ({})", point_name(header, truth), point_name(header, assumed));
}

void check_cells(const Table& table, std::size_t point, const Intervals& q, double rounding, const ItemNamer& name,
                 Verdict& verdict) {
  const Cover& cover = table.points[point].cover;
  const PointSummary& summary = table.points[point].summary;
  const std::string place = point_name(table.header, point);
  const Extreme widest = widest_cell(cover, q);
  if (!verdict.require(widest.value <= summary.diameter && summary.diameter <= table.header.epsilon, "diameter",
                       "{}: the cell of {} is {} across; the table says at most {}, and epsilon is {}", place,
                       name(widest.item), widest.value, summary.diameter, table.header.epsilon)) {
    return;
  }

  std::vector<bool> seen(cover.action.size());
  Extreme shortfall;
  for (std::size_t item = 0; item < q.items; ++item) {
    const std::uint32_t cell = cover.cell[item];
    if (cell == Cover::no_cell || seen[cell]) continue;
    seen[cell] = true;
    for (std::size_t action = 0; action < q.actions; ++action) {
      shortfall.consider(q.lo(item, action) - q.lo(item, cover.action[cell]), item);
    }
  }
  verdict.require(shortfall.value <= rounding, "action",
                  "{}: the cell of {} takes an action {} worse than the best there", place, name(shortfall.item),
                  shortfall.value);
  const std::uint64_t cells = std::ranges::count(seen, true);
  verdict.require(summary.cells == cells, "count", "{}: there are {} cells; the table says {}", place, cells,
                  summary.cells);
}

void Mismatch::add(const Intervals& truth, const Intervals& assumed, const Cover& assumed_cover,
                   std::size_t first_item) {
  for (std::size_t item = 0; item < truth.items; ++item) {
    const std::uint32_t cell = assumed_cover.cell[first_item + item];
    if (cell == Cover::no_cell) continue;
    const std::size_t taken = assumed_cover.action[cell];
    for (std::size_t action = 0; action < truth.actions; ++action) {
      delta_q.consider(truth.hi(item, action) - assumed.lo(item, action), first_item + item);
      delta_q.consider(assumed.hi(item, action) - truth.lo(item, action), first_item + item);
      if (action != taken) greedy_gap.consider(truth.hi(item, action) - truth.lo(item, taken), first_item + item);
    }
  }
}

void check_rungs(const Table& table, std::size_t truth, std::size_t assumed, const Mismatch& found,
                 const ItemNamer& name, Verdict& verdict) {
  const TableHeader& header = table.header;
  const PairSummary& pair = table.pair(truth, assumed).summary;
  const std::string place = pair_name(header, truth, assumed);
  const double delta_q = truth == assumed ? 0 : found.delta_q.value;
  verdict.require(delta_q <= pair.delta_q, "delta_q", "{}: Q* may differ by {} at {}; the table says at most {}", place,
                  delta_q, name(found.delta_q.item), pair.delta_q);

  const double assumed_lipschitz = table.points[assumed].summary.lipschitz;
  const double rho = assumed_lipschitz > 0 ? table.points[truth].summary.lipschitz / assumed_lipschitz : 1;
  verdict.require(pair.rho == rho, "rho", "{}: the ratio of the two L_V is {}; the table says {}", place, rho,
                  pair.rho);
  const double inflation = header.cover_kind == CoverKind::value ? std::max(rho, 1.0) : rho;
  const double theorem = 2 * (pair.delta_q + header.epsilon * inflation) / (1 - header.discount);
  // The formula's own rounding does not matter: the rung is proved by lying above the greedy gap's.
  verdict.require(theorem * (1 - 1e-12) <= pair.loss_theorem, "loss_theorem",
                  "{}: Theorem 1 gives {}; the table says {}", place, theorem, pair.loss_theorem);

  const double greedy = found.greedy_gap.value / (1 - header.discount);
  verdict.require(greedy <= pair.loss_greedy, "loss_greedy", "{}: the greedy gap at {} gives {}; the table says {}",
                  place, name(found.greedy_gap.item), greedy, pair.loss_greedy);
  verdict.require(truth != assumed || greedy <= header.floor(), "floor",
                  "{}: the greedy gap at {} gives {}, above the floor of {}", place, name(found.greedy_gap.item),
                  greedy, header.floor());
  verdict.require(pair.loss_at_start <= pair.loss_worst && pair.loss_worst <= pair.loss_greedy &&
                      pair.loss_greedy <= pair.loss_theorem,
                  "rung_order", "{}: loss_at_start {}, loss_worst {}, loss_greedy {} and loss_theorem {} do not ascend",
                  place, pair.loss_at_start, pair.loss_worst, pair.loss_greedy, pair.loss_theorem);
}

bool follows_from_greedy_gap(const TableHeader& header, const PairRecord& pair) {
  const double greedy = pair.summary.loss_greedy;
  return pair.summary.loss_at_start >= greedy && pair.summary.loss_worst >= greedy && pair.excess_code.empty() &&
         pair.excess_scale >= std::max(greedy - header.floor(), 0.0);
}

}  // namespace noisefloor::check
