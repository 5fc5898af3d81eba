#include "sim/meta/cassandra_text.hpp"

#include <fmt/format.h>

#include <iterator>

namespace noisefloor {

// The # flag keeps a point in every number, since some parsers read whole numbers into an int.
std::string cassandra_text(const FiniteModel& model) {
  std::string text =
      fmt::format("discount: {:#}\nvalues: reward\nstates: {}\nactions: {}\nobservations: {}\nstart: {:#}\n",
                  model.discount, fmt::join(model.states, " "), fmt::join(model.actions, " "),
                  fmt::join(model.observations, " "), fmt::join(model.start, " "));
  const auto out = std::back_inserter(text);
  for (std::size_t row = 0; row < model.reward.size(); ++row) {
    const std::string place =
        fmt::format("{} : {}", model.actions[row / model.states.size()], model.states[row % model.states.size()]);
    const auto write_row = [&](char table, const SparseRows& matrix, std::size_t columns) {
      fmt::format_to(out, "{}: {}", table, place);
      for (std::uint32_t column = 0; column < columns; ++column) fmt::format_to(out, " {:#}", matrix.at(row, column));
      text += '\n';
    };
    text += '\n';
    write_row('T', model.transition, model.states.size());
    write_row('O', model.observation, model.observations.size());
    fmt::format_to(out, "R: {} : * : * {:#}\n", place, model.reward[row]);
  }
  return text;
}

}  // namespace noisefloor
