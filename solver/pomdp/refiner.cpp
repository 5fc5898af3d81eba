#include "solver/pomdp/refiner.hpp"

#include <algorithm>
#include <unordered_set>

#include "solver/pomdp/tune.hpp"

namespace noisefloor::pomdp {

Refiner::Refiner(const Dynamics& dynamics, LowerBound& lower, UpperBound& upper, Effort& effort)
    : dynamics_(dynamics), lower_(lower), upper_(upper), effort_(effort), spreader_(dynamics, upper, effort) {}

std::vector<std::uint32_t> Refiner::refine(std::span<const Flow> roots, double gap, double margin,
                                           std::uint64_t other_work) {
  const std::uint64_t start = effort_.work();
  margin_ = margin;
  if (threshold_ == 0.0 || threshold_ > gap) threshold_ = 0.1 * gap;
  estimate_new_points();
  std::vector<Flow> flows = spreader_.spread(roots, estimates_, threshold_ * TUNE(CUT, 1.0));
  review(flows);
  tasks_ = {};
  grown_.clear();
  for (const Flow& flow : flows) propose(flow);
  work_through_tasks(
      static_cast<std::uint64_t>(TUNE(QUOTA, 1.0) * static_cast<double>(effort_.work() - start + other_work)));
  review(grown_);

  flows.insert(flows.end(), grown_.begin(), grown_.end());
  std::vector<std::uint32_t> points;
  std::unordered_set<std::uint32_t> seen;
  for (const Flow& flow : flows) {
    if (seen.insert(flow.point).second) points.push_back(flow.point);
  }
  return points;
}

/// Until a branch is backed up, it is taken to have the same gap as its point.
void Refiner::estimate_new_points() {
  const std::size_t known = estimates_.size();
  Belief spare;
  for (auto point = static_cast<std::uint32_t>(known / dynamics_.actions()); point < upper_.points().size(); ++point) {
    const double gap = upper_.best(point).value - lower_.best(upper_.points().belief(point, spare)).value;
    for (const double value : upper_.points().values()[point]) estimates_.push_back(value - gap);
  }
  effort_.hold((estimates_.size() - known) * (sizeof(double) + 3 * sizeof(float)));
}

Backup Refiner::back_up(const Belief& belief, std::uint32_t action) const {
  return lower_.back_up(belief, lower_.best(belief), lower_.look_ahead(belief, action), margin_);
}

void Refiner::commit(const Flow& flow, Backup& backup) {
  lower_.commit(backup);
  estimate(flow.point, flow.action) = backup.lookahead.value;
  Branch* const branch = upper_.branch(flow.point, flow.action);
  if (branch == nullptr) return;
  for (std::size_t i = 0; i < branch->edges.size(); ++i) branch->edges[i].lower = backup.lookahead.choices[i].value;
  upper_.update(flow.point, flow.action);
}

/// Backs both bounds up, deepest first.
void Refiner::review(std::span<const Flow> flows) {
  const auto flow = [&](std::size_t i) { return flows[flows.size() - 1 - i]; };
  effort_.run(
      flows.size(),
      [&](std::size_t i) {
        Belief spare;
        return back_up(upper_.points().belief(flow(i).point, spare), flow(i).action);
      },
      [&](std::size_t i, Backup backup) { commit(flow(i), backup); });
}

void Refiner::propose(const Flow& flow) {
  const Branch* const branch = upper_.branch(flow.point, flow.action);
  if (branch == nullptr) {
    const double gap = upper_.value(flow.point, flow.action) - estimate(flow.point, flow.action);
    if (gap > dynamics_.allowance()) tasks_.push({flow.amount * gap * TUNE(EXPAND, 1.0), Remedy::expand, flow, 0});
    return;
  }
  for (std::uint32_t index = 0; index < branch->edges.size(); ++index) propose(flow, index, branch->edges[index]);
}

void Refiner::propose(const Flow& flow, std::uint32_t index, const Edge& edge) {
  const double gap = edge.upper.value - edge.lower;
  if (edge.exact || gap <= dynamics_.allowance()) return;
  double informed = edge.mix.constant + (edge.mix.offset.empty() ? 0.0 : edge.mix.offset[edge.upper.action]);
  for (const Term& term : edge.mix.terms) informed += term.weight * estimate(term.point, edge.upper.action);
  // The local error is only as good as the lower bound, so part of the gap is counted as well.
  const double error = std::clamp(informed - edge.lower, 0.0, gap) + TUNE(KAPPA, 0.05) * gap;
  const double priority = flow.amount * dynamics_.discount() * edge.probability * error;

  // A fresh mix costs far less than a point, and is worth trying as far as there are new points to mix.
  Belief spare;
  const std::uint32_t region =
      dynamics_.step(upper_.points().belief(flow.point, spare).region, flow.action).outcomes()[edge.outcome].region;
  const double novelty = 1.0 - (edge.pool_size + 1.0) / (upper_.points().pool_size(region) + 1.0);
  const double appeal = novelty * TUNE(NOVEL, 30.0);
  const Task task = appeal > 1.0 ? Task{priority * appeal, Remedy::interpolate, flow, index}
                                 : Task{priority, Remedy::add_point, flow, index};
  if (task.priority > threshold_ * TUNE(FLOOR, 0.25)) tasks_.push(task);
  effort_.charge(40 + edge.mix.terms.size());
}

Refiner::Result Refiner::compute(const Task& task) const {
  const PointSet& points = upper_.points();
  Belief spare;
  const Belief& belief = points.belief(task.flow.point, spare);
  const double tolerance = TUNE(LPTOL, 0.003) * std::min(task.priority, threshold_) / task.flow.amount;
  Result result;
  if (task.remedy == Remedy::expand) {
    result.branch = upper_.draft_branch(belief, task.flow.action, tolerance);
    result.backup = back_up(belief, task.flow.action);
    return result;
  }
  thread_local std::vector<Child> buffer;
  result.child = dynamics_.children(belief, task.flow.action, buffer)[task.edge].belief;
  if (points.find(result.child)) return result;
  const Edge& edge = upper_.branch(task.flow.point, task.flow.action)->edges[task.edge];
  if (task.remedy == Remedy::interpolate) {
    result.mix = points.interpolate(result.child, edge.mix.terms, tolerance / edge.probability);
  } else {
    result.draft = upper_.draft_point(result.child, tolerance / edge.probability);
    const auto action = std::ranges::max_element(result.draft->values) - result.draft->values.begin();
    result.backup = back_up(result.child, static_cast<std::uint32_t>(action));
  }
  return result;
}

void Refiner::apply(const Task& task, Result& result) {
  const Flow& flow = task.flow;
  if (task.remedy == Remedy::expand) {
    ++expansions_;
    upper_.install(flow.point, flow.action, std::move(result.branch));
    commit(flow, result.backup);
    propose(flow);
    return;
  }
  Edge& edge = upper_.branch(flow.point, flow.action)->edges[task.edge];
  if (const std::optional<std::uint32_t> known = upper_.points().find(result.child)) {
    ++expansions_;
    upper_.link(edge, result.child, *known);
  } else if (task.remedy == Remedy::interpolate) {
    upper_.offer_mix(edge, std::move(result.mix));
    edge.pool_size = upper_.points().pool_size(result.child.region);
    propose(flow, task.edge, edge);
  } else {
    add_point(task, edge, result);
  }
  upper_.update(flow.point, flow.action);
}

void Refiner::add_point(const Task& task, Edge& edge, Result& result) {
  ++expansions_;
  const std::uint32_t point = upper_.add(std::move(*result.draft));
  upper_.link(edge, result.child, point);
  estimate_new_points();
  const Flow onward{point, result.backup.lookahead.action, task.flow.amount * dynamics_.discount() * edge.probability};
  commit(onward, result.backup);
  grown_.push_back(onward);
  propose(onward);
}

void Refiner::work_through_tasks(std::uint64_t quota) {
  const std::uint64_t start = effort_.work();
  std::vector<Task> batch;
  std::vector<Result> results;
  std::size_t done = 0;
  double least = threshold_ * TUNE(RISE, 4.0);
  while (!tasks_.empty() && effort_.work() - start <= quota && !effort_.spent()) {
    const std::size_t size = done == 0 ? 1 : std::min(effort_.batch_size((effort_.work() - start) / done), done);
    for (batch.clear(); batch.size() < size && !tasks_.empty(); tasks_.pop()) batch.push_back(tasks_.top());
    results.resize(batch.size());
    effort_.map(batch.size(), [&](std::size_t i) { results[i] = compute(batch[i]); });
    for (std::size_t i = 0; i < batch.size(); ++i) apply(batch[i], results[i]);
    done += batch.size();
    least = std::min(least, batch.back().priority);
  }
  threshold_ =
      std::max(tasks_.empty() ? threshold_ * TUNE(FLOOR, 0.25) : std::max(least, threshold_ * TUNE(FLOOR, 0.25)),
               dynamics_.residual());
}

}  // namespace noisefloor::pomdp
