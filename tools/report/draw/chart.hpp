#pragma once

#include <string>
#include <vector>

#include "tools/report/draw/figure.hpp"

namespace noisefloor::report {

struct Series {
  std::string name;  ///< For the legend; empty for none.
  Style style;
  std::vector<Xy> points;
  std::vector<double> margin = {};  ///< If not empty, a band this far above and below each point.
};

enum class Fit {
  tight,
  from_zero,
  logarithmic,  ///< Points that are not positive are left out.
};

/// Adds a panel whose y axis fits the series. A series with nothing to show is left out of the legend too.
Panel& line_chart(Figure& figure, std::string title, Axis x, std::string y_label, Fit fit,
                  const std::vector<Series>& series, double aspect = 0.62);

}  // namespace noisefloor::report
