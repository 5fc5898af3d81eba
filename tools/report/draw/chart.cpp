#include "tools/report/draw/chart.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace noisefloor::report {
namespace {

bool shows(Xy point, Fit fit) { return std::isfinite(point.y) && (fit != Fit::logarithmic || point.y > 0); }

/// The curve `side` margins above the series.
std::vector<Xy> edge(const Series& series, double side) {
  std::vector<Xy> points = series.points;
  for (std::size_t i = 0; i < series.margin.size(); ++i) points[i].y += side * series.margin[i];
  return points;
}

/// Leaves room at both ends, so that no marker is cut and no line lies on the frame.
Axis fitted_axis(std::string label, Fit fit, const std::vector<Series>& all) {
  Extent extent;
  for (const Series& series : all) {
    for (const Xy point : edge(series, 1)) extent.include(shows(point, fit) ? point.y : NAN);
  }
  if (fit == Fit::from_zero) extent.include(0);
  Axis axis = fit == Fit::logarithmic ? log_axis(std::move(label), extent) : linear_axis(std::move(label), extent);
  const Extent padded{axis.value_at(-0.03), axis.value_at(1.03)};
  axis.low = padded.low;
  axis.high = padded.high;
  return axis;
}

}  // namespace

Panel& line_chart(Figure& figure, std::string title, Axis x, std::string y_label, Fit fit,
                  const std::vector<Series>& series, double aspect) {
  Panel& panel = figure.panel(std::move(title), std::move(x), fitted_axis(std::move(y_label), fit, series), aspect);
  for (const Series& one : series) {
    if (!one.margin.empty()) panel.band(edge(one, -1), edge(one, 1), one.style.colour);
  }
  for (const Series& one : series) {
    if (std::ranges::none_of(one.points, [&](Xy point) { return shows(point, fit); })) continue;
    panel.line(one.points, one.style);
    if (!one.name.empty()) figure.key(one.name, one.style);
  }
  return panel;
}

}  // namespace noisefloor::report
