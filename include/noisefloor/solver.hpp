#pragma once

/// Solves a discounted finite POMDP that is built in code, with sound bounds. Link noisefloor::solver.

#include <atomic>
#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "noisefloor/error.hpp"

namespace noisefloor::solver {

/// States, actions and observations are numbered from 0. Entries that are left out are 0, and repeated entries add up.
/// Each distribution must sum to 1 within 1e-5, and is renormalised.
struct Model {
  struct Transition {
    std::size_t action = 0;
    std::size_t state = 0;
    std::size_t next_state = 0;
    double probability = 0.0;
  };
  struct Emission {
    std::size_t action = 0;
    std::size_t next_state = 0;
    std::size_t observation = 0;
    double probability = 0.0;
  };
  struct Reward {
    std::size_t action = 0;
    std::size_t state = 0;
    double value = 0.0;
  };

  std::size_t states = 0;
  std::size_t actions = 0;
  std::size_t observations = 0;
  /// At least 0 and below 1.
  double discount = 0.0;
  /// One probability for each state; uniform if empty.
  std::vector<double> start;
  std::vector<Transition> transitions;
  std::vector<Emission> emissions;
  /// To be maximised.
  std::vector<Reward> rewards;
};

/// The first limit met ends the search, with valid bounds.
struct Options {
  /// The gap to reach at the start belief.
  double precision = 1e-3;
  double seconds = std::numeric_limits<double>::infinity();
  /// 0 stands for four fifths of what the process may have.
  std::size_t memory_bytes = 0;
  int threads = 1;
  /// Another thread or a signal handler may set this to end the search.
  const std::atomic<bool>* interrupt = nullptr;
};

/// An interval that holds an optimal value, rounding included.
struct Bounds {
  double lower = 0.0;
  double upper = 0.0;

  [[nodiscard]] double gap() const { return upper - lower; }
};

enum class StopReason {
  precision_reached,
  time_limit,
  memory_limit,
  /// A budget of computing that does not depend on the clock. `Options` sets none.
  work_limit,
  interrupted,
  /// Rounding keeps the bounds from coming any closer.
  stalled,
};

/// Bounds, and a policy in the form of a finite-state controller: take the node's action, observe, and move on to the
/// next node. From `start_node()` it earns at least `bounds().lower`.
///
/// A belief has one probability for each state. A bad belief, node or observation throws InputError.
class Solution {
 public:
  Solution(const Solution&) = delete;
  Solution(Solution&&) noexcept;
  Solution& operator=(const Solution&) = delete;
  Solution& operator=(Solution&&) noexcept;
  ~Solution();

  /// Of the optimal value at the start belief.
  [[nodiscard]] Bounds bounds() const;
  [[nodiscard]] StopReason stop_reason() const;

  [[nodiscard]] std::size_t nodes() const;
  [[nodiscard]] std::size_t start_node() const;
  [[nodiscard]] std::size_t action(std::size_t node) const;
  [[nodiscard]] std::size_t next_node(std::size_t node, std::size_t observation) const;
  /// The node that is known to earn most from `belief`. It takes time linear in the controller's size.
  [[nodiscard]] std::size_t best_node(std::span<const double> belief) const;

  /// For each action, bounds on taking it at `belief` and acting optimally afterwards. They hold at any belief, and
  /// are tightest near those that good policies reach from the start.
  [[nodiscard]] std::vector<Bounds> action_bounds(std::span<const double> belief);

 private:
  struct State;
  explicit Solution(std::unique_ptr<State> state);
  friend Solution solve(const Model& model, const Options& options);

  std::unique_ptr<State> state_;
};

/// Throws InputError, naming the entry and the rule, if the model or an option is invalid.
[[nodiscard]] Solution solve(const Model& model, const Options& options = {});

}  // namespace noisefloor::solver
