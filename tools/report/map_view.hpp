#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "certify/table/table.hpp"
#include "tools/report/draw/figure.hpp"

namespace noisefloor::report {

/// The part of a robot's world that its lattice covers, in the world's own axes and to scale.
class MapView {
 public:
  /// `robot` must outlive this.
  explicit MapView(const RobotInput& robot);

  [[nodiscard]] Panel& add_panel(Figure& figure, std::string title) const;
  void draw_obstacles(Figure& figure, Panel& panel) const;
  /// The start and the goal.
  void draw_ends(Figure& figure, Panel& panel) const;

 private:
  const World& world_;
  Box bounds_;
  std::string obstacles_;  ///< A png_image of a map, or of more walls than are worth drawing one by one.
};

struct Route {
  std::vector<Xy> points;
  bool arrives = false;
};

/// Where a level's cover takes the robot when the wheels do as told and every fix is where the filter expects it. It
/// ends in the goal, or else once the robot has long stood still or wandered.
[[nodiscard]] Route planned_route(const Table& table, std::size_t point);

}  // namespace noisefloor::report
