#include "certify/sweep/certifier.hpp"

#include <algorithm>
#include <cmath>

#include "cover/mismatch.hpp"

namespace noisefloor {
namespace {

/// Covers the rounding of a formula of a few terms.
double rounded_up(double value) { return value * (1 + 1e-14); }

double excess_over_floor(const TableHeader& header, double loss) {
  return rounded_up(std::max(loss - header.floor(), 0.0));
}

}  // namespace

PairRecord record_of_rungs(const TableHeader& header, const PointSummary& truth, const PointSummary& assumed,
                           double delta_q, double greedy_gap) {
  PairRecord record;
  PairSummary& summary = record.summary;
  summary.delta_q = delta_q;
  summary.rho = assumed.lipschitz > 0 ? truth.lipschitz / assumed.lipschitz : 1;
  summary.loss_greedy = rounded_up(greedy_gap / (1 - header.discount));
  // Solver error can lift the greedy gap's bound above the theorem's; a larger bound is still a bound.
  summary.loss_theorem = std::max(
      theorem_loss(header.cover_kind, delta_q, summary.rho, header.epsilon, header.discount), summary.loss_greedy);
  summary.loss_worst = summary.loss_at_start = summary.loss_greedy;
  record.excess_scale = excess_over_floor(header, summary.loss_worst);
  return record;
}

void add_exact_loss(const TableHeader& header, std::span<const double> loss_by_tile, double loss_at_start,
                    PairRecord& record) {
  PairSummary& summary = record.summary;
  summary.loss_worst = std::clamp(std::ranges::max(loss_by_tile), 0.0, summary.loss_greedy);
  summary.loss_at_start = std::clamp(loss_at_start, 0.0, summary.loss_worst);
  record.excess_scale = excess_over_floor(header, summary.loss_worst);
  if (record.excess_scale == 0) return;
  record.excess_code.resize(loss_by_tile.size());
  std::ranges::transform(loss_by_tile, record.excess_code.begin(), [&](double loss) {
    const double code = std::ceil(255 * std::sqrt(excess_over_floor(header, loss) / record.excess_scale));
    return static_cast<std::uint8_t>(std::min(code, 255.0));
  });
}

}  // namespace noisefloor
