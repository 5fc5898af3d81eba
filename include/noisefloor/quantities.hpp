#pragma once

namespace noisefloor {

/// Metres.
struct Position {
  double x = 0;
  double y = 0;
  bool operator==(const Position&) const = default;
};

/// Metres, and radians anticlockwise from the x axis.
struct Pose {
  double x = 0;
  double y = 0;
  double heading = 0;
  [[nodiscard]] Position position() const { return {x, y}; }
  bool operator==(const Pose&) const = default;
};

/// A speed in m/s and a yaw rate in rad/s.
struct Control {
  double speed = 0;
  double yaw_rate = 0;
};

/// One noise level, the paper's theta.
struct Noise {
  double sigma_y = 0;  ///< Sensor: metres for a robot, a probability for a finite model.
  double sigma_u = 0;  ///< Actuator: m/s and rad/s for a robot, a probability for a finite model.
};

}  // namespace noisefloor
