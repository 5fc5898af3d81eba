#pragma once

namespace noisefloor {

/// A scenario's [runtime] section: choices that the robot can change without solving again.
struct RuntimeSettings {
  double credible_level = 0.95;

  bool operator==(const RuntimeSettings&) const = default;

  /// Calls `visit(key, field)` for every setting, which is how they are read from a scenario and stored in a table.
  template <class Self, class Visit>
  static void for_each(Self& self, Visit&& visit) {
    visit("credible_level", self.credible_level);
  }
};

}  // namespace noisefloor
