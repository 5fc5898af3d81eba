#include "tools/cli/verification.hpp"

#include <mutex>
#include <optional>

#include "base/error.hpp"
#include "certify/check/robot_check.hpp"
#include "certify/robot/robot_certifier.hpp"
#include "certify/table/table_file.hpp"
#include "solver/model/read/scenario_file.hpp"

namespace noisefloor::cli {
namespace {

/// The first section in which two scenarios differ, or null. [runtime] is no part of what is certified.
const char* differing_section(const Scenario& one, const Scenario& other) {
  if (one.world.map != other.world.map) return "map";
  if (one.world != other.world) return "[world]";
  if (one.lattice != other.lattice) return "[lattice]";
  if (one.robot != other.robot) return "[robot]";
  if (one.cost != other.cost) return "[cost]";
  if (one.noise != other.noise) return "[noise]";
  return one.epsilon != other.epsilon ? "[certificate]" : nullptr;
}

check::Verdict verify_robot_table(const Table& table, const std::filesystem::path& input, const Progress& progress) {
  if (!input.empty()) {
    const char* section = differing_section(table.header.robot->scenario, read_scenario(input));
    if (section != nullptr) {
      return {{{"input", fmt::format("the table was not made from {}: their {} differs", input.string(), section)}},
              {},
              {"all other claims"}};
    }
  }
  std::optional<BeliefCosts> costs;
  std::once_flag modelled;
  const auto hint = [&](std::size_t truth, std::size_t assumed) {
    try {
      std::call_once(modelled, [&] { costs.emplace(model_table(table.header)); });
      return cover_value(table.header, *costs, truth, table.points[truth], table.points[assumed]);
    } catch (const InputError&) {
      return std::vector<double>();  // The checker then rejects the claim that needed it.
    }
  };
  return check::check_robot_table(table, hint, progress);
}

}  // namespace

check::Verdict verify_file(const std::filesystem::path& table_file, const std::filesystem::path& input,
                           const Progress& progress) {
  check::Verdict verdict = verify_robot_table(read_table(table_file), input, progress);
  if (input.empty()) {
    verdict.not_verified.emplace_back("that the stored input is the one you mean: pass --model");
  } else if (verdict.valid()) {
    verdict.verified.push_back(fmt::format("the table was made from {}", input.string()));
  }
  return verdict;
}

}  // namespace noisefloor::cli
