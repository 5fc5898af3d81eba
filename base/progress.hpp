#pragma once

#include <functional>
#include <string_view>

namespace noisefloor {

/// Told what is being done, and the share of the whole job that is finished, in [0, 1].
/// It may be called from any thread, but never from two at once.
using Progress = std::function<void(std::string_view stage, double fraction)>;

inline void no_progress(std::string_view /*stage*/, double /*fraction*/) {}

}  // namespace noisefloor
