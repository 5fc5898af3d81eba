// Builds the Tiger problem in code, and solves it. A tiger is behind one of two doors: listen, or open one.

#include <cstdio>
#include <noisefloor/solver.hpp>

int main() {
  constexpr std::size_t listen = 2;  // Actions 0 and 1 open that door.
  noisefloor::solver::Model model;
  model.states = 2;
  model.actions = 3;
  model.observations = 2;
  model.discount = 0.95;
  for (const std::size_t tiger : {0, 1}) {
    model.rewards.push_back({listen, tiger, -1});
    model.transitions.push_back({listen, tiger, tiger, 1});
    for (const std::size_t side : {0, 1}) model.emissions.push_back({listen, tiger, side, side == tiger ? 0.85 : 0.15});
    for (const std::size_t door : {0, 1}) {
      model.rewards.push_back({door, tiger, door == tiger ? -100.0 : 10.0});
      for (const std::size_t side : {0, 1}) {
        model.transitions.push_back({door, tiger, side, 0.5});
        model.emissions.push_back({door, tiger, side, 0.5});
      }
    }
  }

  const noisefloor::solver::Solution solution = noisefloor::solver::solve(model);
  std::printf("The optimal value is in [%.6f, %.6f]. The first action is %zu.\n", solution.bounds().lower,
              solution.bounds().upper, solution.action(solution.start_node()));
}
