#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "certify/table/table.hpp"
#include "tools/report/draw/axis.hpp"
#include "tools/report/draw/canvas.hpp"

// How a table's noise levels are named, chosen and laid along an axis.

namespace noisefloor::report {

/// At most `most` indices below `count`, evenly spread, the first and the last among them. `most` is at least 2.
[[nodiscard]] std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most);

/// A sentence, after a space, to end a caption with if not every level is shown.
[[nodiscard]] std::string selection_note(std::size_t shown, std::size_t levels);

/// "sigma_y (m)" for a robot, and "sigma_y (probability)" for a finite model.
[[nodiscard]] std::string noise_label(const TableHeader& header, double Noise::*axis);

/// "sigma_y = 0.05 m", with sigma_u if the grid has several.
[[nodiscard]] std::string level_name(const TableHeader& header, std::size_t point);

/// The levels side by side, level i at i. `role`, such as "true", starts the label.
[[nodiscard]] Axis level_list_axis(const TableHeader& header, const std::string& role);

/// To scale if only sigma_y varies, and otherwise as level_list_axis.
[[nodiscard]] Axis level_axis(const TableHeader& header, const std::string& role = "");

/// One figure for each level, placed along level_axis. The line breaks where sigma_u starts over.
[[nodiscard]] std::vector<Xy> level_curve(const NoiseGrid& grid, const std::function<double(std::size_t)>& figure);

}  // namespace noisefloor::report
