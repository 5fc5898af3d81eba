#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/files.hpp"
#include "certify/table/table_file.hpp"
#include "sim/experiment/robot_trial.hpp"
#include "solver/model/read/runtime_file.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/output.hpp"

namespace noisefloor::cli {
namespace {

struct Arguments {
  std::string table;
  std::string schedule = "step";
  std::vector<std::string> triggers{"exact"};
  std::vector<std::string> estimators{"bank"};
  std::size_t trials = 50;
  std::string controller = "table";
  std::string uncovered = "recover";
  std::string runtime;
  std::string output;
};

using TrialRunner = std::function<Trial(const Method&, std::size_t)>;

std::vector<MethodRuns> run_methods(const Arguments& arguments, const Schedule& schedule, const TrialRunner& run) {
  ProgressBar bar;
  const double count = arguments.estimators.size() * arguments.triggers.size();
  std::vector<MethodRuns> methods;
  for (const std::string& trigger : arguments.triggers) {
    for (const std::string& estimator : arguments.estimators) {
      const Method method{trigger, estimator};
      methods.push_back(run_trials(
          method, schedule, arguments.trials, [&](std::size_t trial) { return run(method, trial); },
          [&](std::string_view stage, double share) { bar(stage, (methods.size() + share) / count); }));
    }
  }
  return methods;
}

std::vector<MethodRuns> run_robot(const Arguments& arguments, Table table, const RuntimeSettings& settings,
                                  const Runs& runs) {
  const Playbook playbook(std::move(table), settings);
  const Terrain terrain = make_terrain(playbook.scenario());
  const RobotExperiment experiment{playbook,
                                   terrain,
                                   runs.schedule,
                                   arguments.controller == "goal" ? Steering::goal : Steering::table,
                                   arguments.uncovered == "stop" ? WhenUncovered::stop : WhenUncovered::recover,
                                   runs.seed};
  return run_methods(arguments, runs.schedule,
                     [&](const Method& method, std::size_t trial) { return experiment.run(method, trial); });
}

void warn_if_off_grid(const Schedule& schedule, const NoiseGrid& grid) {
  const auto check = [&](const char* name, double Noise::*axis, double top) {
    const double highest = std::ranges::max(schedule.noise, {}, axis).*axis;
    if (highest <= top) return;
    warn(fmt::format("the schedule takes {} to {:g}, above the table's highest level {:g}; nothing is certified there",
                     name, highest, top));
  };
  check("sigma_y", &Noise::sigma_y, grid.sigma_y.back());
  check("sigma_u", &Noise::sigma_u, grid.sigma_u.back());
}

Json as_json(const Estimate& estimate) {
  return {{"mean", estimate.mean}, {"sd", estimate.sd}, {"standard_error", estimate.standard_error()}};
}

Json as_json(const Runs& runs) {
  Json results = Json::array();
  for (const MethodRuns& method : runs.methods) {
    Json result{{"trigger", method.trigger}, {"estimator", method.estimator}};
    for (const auto& column : outcome_columns) result[column.name] = as_json(method.estimate(column.field));
    result["net_gain"] = as_json(method.net_gain_over(runs.methods.front()));
    results.push_back(result);
  }
  return {{"schedule", runs.schedule.name},
          {"trials", runs.methods.front().outcomes.size()},
          {"seed", runs.seed},
          {"controller", runs.controller},
          {"results", results}};
}

std::string with_margin(const Estimate& estimate, int decimals) {
  if (std::isnan(estimate.mean)) return "-";
  return fmt::format("{:.{}f} ± {:.{}f}", estimate.mean, decimals, estimate.margin(), decimals);
}

std::string percent(const Estimate& rate) {
  return std::isnan(rate.mean) ? std::string("-") : fmt::format("{:.1f}%", 100 * rate.mean);
}

void print_summary(const Runs& runs) {
  const MethodRuns& first = runs.methods.front();
  std::vector<std::vector<std::string>> learning{
      {"trigger", "estimator", "sigma_y delay", "false alarms", "sigma_y error", "sigma_u delay", "sigma_u error"}};
  std::vector<std::vector<std::string>> driving{
      {"trigger", "estimator", "probing", "uncovered", "crashed", "arrived", "net return", "gain over first"}};
  for (const MethodRuns& method : runs.methods) {
    const auto figure = [&](double Outcome::*field, int decimals) {
      return with_margin(method.estimate(field), decimals);
    };
    const auto rate = [&](double Outcome::*field) { return percent(method.estimate(field)); };
    learning.push_back({method.trigger, method.estimator, figure(&Outcome::detection_delay, 1),
                        rate(&Outcome::false_alarm), figure(&Outcome::tracking_mae, 3),
                        figure(&Outcome::sigma_u_delay, 1), figure(&Outcome::sigma_u_mae, 3)});
    driving.push_back({method.trigger, method.estimator, rate(&Outcome::probe_fraction),
                       rate(&Outcome::uncovered_fraction), rate(&Outcome::crashed), rate(&Outcome::arrived),
                       figure(&Outcome::net_return, 2),
                       &method == &first ? "-" : with_margin(method.net_gain_over(first), 2)});
  }
  fmt::print("Schedule {}, {} trials. Estimates, with 95% confidence intervals.\n\n", runs.schedule.name,
             first.outcomes.size());
  print_grid(learning);
  fmt::print("\n");
  print_grid(driving);
  fmt::print("\nDelays are in filter steps. The net return is the discounted return less the probes' costs.\n");
}

ExitStatus simulate(const Arguments& arguments, const Common& common) {
  if (!arguments.output.empty()) {
    for (const std::string& input : {arguments.table, arguments.schedule, arguments.runtime}) {
      require_writable(arguments.output, input);
    }
  }
  Table table = read_table(arguments.table);
  RuntimeSettings settings = table.header.runtime_settings();
  if (!arguments.runtime.empty()) settings = read_runtime_file(arguments.runtime, settings);
  Runs runs{table.digest,
            arguments.controller,
            common.seed,
            read_schedule(arguments.schedule, table.header.grid.sigma_u.front()),
            {}};
  warn_if_off_grid(runs.schedule, table.header.grid);
  runs.methods = run_robot(arguments, std::move(table), settings, runs);

  if (!arguments.output.empty()) write_runs(arguments.output, runs);
  if (common.json) {
    print_json(as_json(runs));
  } else {
    print_summary(runs);
  }
  return ExitStatus::done;
}

}  // namespace

void declare_simulate(Command& command) {
  const auto arguments = std::make_shared<Arguments>();
  command.describe("Run the robot on a table while the true noise changes, and compare methods",
                   "noisefloor simulate doorway.h5 --schedule data/dropout.csv --estimator bank,fixed,oracle");
  command.required("TABLE", arguments->table, "A table from certify");
  command.option("--schedule", arguments->schedule, "The true noise: step, drift, or a CSV step,sigma_y[,sigma_u]");
  command.option("--trigger", arguments->triggers, "When to probe; a list", Method::trigger_names());
  command.option("--estimator", arguments->estimators, "How to learn the noise; a list", Method::estimator_names());
  command.count("--trials", arguments->trials, 1'000'000, "Trials of each method");
  command.option("--controller", arguments->controller, "Follow the table, or head for the goal as the paper does",
                 {"table", "goal"});
  command.option("--uncovered", arguments->uncovered, "What to do at a belief with no cell", {"recover", "stop"});
  command.option("--runtime", arguments->runtime, "A TOML file that overrides the scenario's [runtime] section");
  command.option("-o,--output", arguments->output, "Store the outcomes and traces in this HDF5 file");
  command.run([arguments](const Common& common) { return simulate(*arguments, common); });
}

}  // namespace noisefloor::cli
