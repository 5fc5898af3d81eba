#include <algorithm>
#include <cmath>

#include "tools/report/draw/chart.hpp"
#include "tools/report/levels.hpp"
#include "tools/report/sections.hpp"

namespace noisefloor::report {

void add_search(Page& page, const SearchHistory& history, bool as_cost, const std::string& origin) {
  constexpr double earliest = 1e-6;
  // A bound holds until the next is known, so the curves are staircases.
  const auto staircase = [&](const auto& figure) {
    std::vector<Xy> steps;
    for (const std::size_t i : spread_indices(history.seconds.size(), 500)) {
      const double seconds = std::max(history.seconds[i], earliest);
      if (!steps.empty()) steps.push_back({seconds, steps.back().y});
      steps.push_back({seconds, figure(i)});
    }
    return steps;
  };
  std::vector<Series> bounds{{"upper bound", series_style(0),
                              staircase([&](std::size_t i) { return as_cost ? -history.lower[i] : history.upper[i]; })},
                             {"lower bound", series_style(1), staircase([&](std::size_t i) {
                                return as_cost ? -history.upper[i] : history.lower[i];
                              })}};
  std::vector<Series> gap{
      {"gap", {category(2)}, staircase([&](std::size_t i) { return history.upper[i] - history.lower[i]; })}};
  if (gap.front().points.empty()) return;
  for (std::vector<Series>* chart : {&bounds, &gap}) {
    for (std::size_t i = 0, count = chart->size(); i < count; ++i) {
      chart->push_back({"", {(*chart)[i].style.colour, 0, {}, Marker::dot}, {(*chart)[i].points.back()}});
    }
  }
  const Axis time = log_axis("time (s)", {gap.front().points.front().x / 1.1, gap.front().points.back().x * 1.1});
  const std::string unit = as_cost ? "(discounted cost)" : "(discounted return)";
  Figure figure(2);
  line_chart(figure, "Bounds at the start", time, "optimum " + unit, Fit::tight, bounds);
  line_chart(figure, "Their gap", time, "gap " + unit, Fit::logarithmic, gap);
  page.section("Bounds over time");
  page.figure("bounds", figure, "The bounds during the search",
              origin + " Time and the gap are on logarithmic scales.");
}

}  // namespace noisefloor::report
