// Usage: bench_lattice SCENARIO [LARGER_SCENARIO] [--benchmark_filter=...]
//
// Times the lattice kernel against the explicit sparse matrix and against this machine's limits, a whole certify on one
// and two threads, and value iteration per node and sweep on each scenario.

#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <omp.h>
#include <unistd.h>

#include <map>

#include "certify/robot/robot_certifier.hpp"
#include "certify/sweep/sweep.hpp"
#include "solver/lattice/iteration.hpp"
#include "solver/model/read/scenario_file.hpp"
#include "tests/twin/sparse_twin.hpp"
#include "tools/bench/machine_limits.hpp"

namespace noisefloor::bench {
namespace {

/// Per (node, action): 6 planes, 9 + 3 position taps, and 6 more for the crash, the reward and the maximum.
constexpr double operations_per_backup = 11 + 20 + 6;
/// A sweep reads and writes each value once.
constexpr double bytes_per_backup = 8.0 / Robot::actions;

/// A scenario at its middle noise level.
struct Problem {
  explicit Problem(const char* file)
      : scenario(read_scenario(file)),
        costs(model_scenario(scenario, UINT64_MAX)),
        mdp{costs, {costs.lattice(), scenario.robot, scenario.noise[scenario.noise.size() / 2]}} {}

  [[nodiscard]] Field<float> hopeless_values() const {
    Field<float> value = mdp.make_field<float>();
    value.fill([&](std::size_t /*node*/) { return -scenario.cost.time / (1 - scenario.cost.discount); });
    return value;
  }

  Scenario scenario;
  BeliefCosts costs;
  LatticeMdp mdp;
};

/// Registers a benchmark. `prepare` returns the work to time, which returns how many items it did.
template <class Prepare>
void measure(const std::string& name, Prepare prepare) {
  benchmark::RegisterBenchmark(name.c_str(),
                               [prepare](benchmark::State& state) {
                                 auto work = prepare();
                                 double items = 0;
                                 while (state.KeepRunning()) items += work();
                                 state.SetItemsProcessed(static_cast<std::int64_t>(items));
                               })
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

auto kernel_sweep(const Problem& problem) {
  constexpr std::size_t rows = 8;
  return [&problem, value = problem.hopeless_values(), kernel = Kernel<float>(problem.mdp, rows)]() mutable {
    const LatticeShape& lattice = problem.mdp.lattice();
    std::vector<float> change(whole_chunks(lattice.width));
    for (std::size_t y = 0; y < lattice.height; y += rows) {
      for (std::size_t plane = 0; plane < lattice.planes(); ++plane) {
        const Block block{plane, 0, whole_chunks(lattice.width), y, std::min(y + rows, lattice.height)};
        kernel.back_up(value, block);
        kernel.store(block, value, change.data());
      }
    }
    return lattice.size() * Robot::actions;
  };
}

/// In single precision too, and for one plane in seven, since the whole matrix would take gigabytes.
auto sparse_sweep(const Problem& problem) {
  const test::SparseTwin twin(problem.mdp, 7);
  return [matrix = Eigen::SparseMatrix<float, Eigen::RowMajor>(twin.discounted_transition.cast<float>()),
          reward = Eigen::VectorXf(twin.reward.cast<float>()),
          value = Eigen::VectorXf::Constant(twin.discounted_transition.cols(), -1).eval(), q = Eigen::VectorXf(),
          best = Eigen::RowVectorXf()]() mutable {
    q = reward;
    q.noalias() += matrix * value;
    best = q.reshaped(Robot::actions, q.size() / Robot::actions).colwise().maxCoeff();
    benchmark::DoNotOptimize(best.data());
    return q.size();
  };
}

auto whole_iteration(const Problem& problem) {
  return [&problem] {
    Field<float> value = problem.hopeless_values();
    const double tolerance = problem.scenario.epsilon * (1 - problem.costs.discount()) / 32;
    return iterate(problem.mdp, {}, tolerance, value) * problem.mdp.lattice().size();
  };
}

auto whole_certify(const char* file, int threads) {
  return [file, threads] {
    const auto table = std::filesystem::temp_directory_path() / fmt::format("bench-lattice-{}.h5", getpid());
    omp_set_num_threads(threads);
    (void)sweep(RobotCertifier(read_scenario(file), {}), table, {.threads = threads});
    omp_set_num_threads(1);
    std::filesystem::remove(table);
    return 1;
  };
}

/// Keeps each benchmark's best rate, in items a second.
struct RateKeeper : benchmark::ConsoleReporter {
  RateKeeper() : ConsoleReporter(OO_None) {}
  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      double& best = rate[run.run_name.function_name];
      best = std::max<double>(best, run.counters.at("items_per_second"));
    }
  }
  std::map<std::string, double> rate;
};

void print_ratios(std::map<std::string, double> rate) {
  fmt::print("\nOn {}, per (node, action): the kernel {:.3f} ns, the sparse matrix {:.1f} ns, {:.0f} times as long.\n",
             instruction_set(), 1e9 / rate["kernel"], 1e9 / rate["sparse"], rate["kernel"] / rate["sparse"]);
  fmt::print("The kernel uses {:.0f}% of {:.0f} Gflop/s, and {:.0f}% of {:.1f} GB/s from memory.\n",
             100 * rate["kernel"] * operations_per_backup / rate["arithmetic"], rate["arithmetic"] / 1e9,
             100 * rate["kernel"] * bytes_per_backup / rate["memory"], rate["memory"] / 1e9);
  fmt::print("certify takes {:.1f} s on one thread and {:.1f} s on two: {:.2f} times as fast.\n", 1 / rate["certify/1"],
             1 / rate["certify/2"], rate["certify/2"] / rate["certify/1"]);
  fmt::print("Iteration takes {:.2f} ns per node and sweep", 1e9 / rate["iteration"]);
  if (rate.contains("iteration/larger")) {
    fmt::print(", and {:.2f} ns on the larger scenario: {:.2f} times as long", 1e9 / rate["iteration/larger"],
               rate["iteration"] / rate["iteration/larger"]);
  }
  fmt::print(".\n");
}

void run(const char* file, const char* larger_file) {
  omp_set_num_threads(1);
  const Problem problem(file);
  const auto larger = larger_file != nullptr ? std::make_unique<Problem>(larger_file) : nullptr;
  measure("arithmetic", [] { return [] { return multiply_add(100'000); }; });
  measure("memory", [] {
    return [numbers = std::vector<float>(std::size_t{1} << 26, 1)] {
      benchmark::DoNotOptimize(sum(numbers));
      return numbers.size() * sizeof(float);
    };
  });
  measure("kernel", [&] { return kernel_sweep(problem); });
  measure("sparse", [&] { return sparse_sweep(problem); });
  measure("iteration", [&] { return whole_iteration(problem); });
  if (larger) measure("iteration/larger", [&] { return whole_iteration(*larger); });
  for (const int threads : {1, 2})
    measure(fmt::format("certify/{}", threads), [=] { return whole_certify(file, threads); });
  RateKeeper keeper;
  benchmark::RunSpecifiedBenchmarks(&keeper);
  print_ratios(keeper.rate);
}

}  // namespace
}  // namespace noisefloor::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (argc < 2 || argc > 3) {
    fmt::print(stderr, "usage: bench_lattice SCENARIO [LARGER_SCENARIO]\n");
    return 2;
  }
  noisefloor::bench::run(argv[1], argc == 3 ? argv[2] : nullptr);
}
