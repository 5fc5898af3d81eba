#include <catch2/catch.hpp>
#include <sstream>

#include "base/text.hpp"
#include "certify/policy/policy_file.hpp"
#include "noisefloor/error.hpp"
#include "tests/support/finite.hpp"

namespace noisefloor {
namespace {

using Catch::Matchers::Contains;
using Catch::Matchers::WithinAbs;

TEST_CASE("the graph in a .pg file earns the vectors in its .alpha file") {
  const Solution tiger = test::solved(test::bundled_model("tiger.pomdp"));
  const test::ScratchDir scratch;
  write_policy(scratch / "tiger.alpha", tiger.model, tiger.witnesses, "tiger");
  struct Node {
    int action = 0;
    std::array<std::size_t, 2> next{};
    std::array<double, 2> stated{};
    std::array<double, 2> earned{};
  };
  std::vector<Node> nodes;
  std::istringstream alpha(read_text(scratch / "tiger.alpha", 1 << 20));
  std::istringstream graph(read_text(scratch / "tiger.pg", 1 << 20));
  for (Node node; alpha >> node.action >> node.stated[0] >> node.stated[1]; nodes.push_back(node)) {
    std::size_t index = 0;
    int action = 0;
    graph >> index >> action >> node.next[0] >> node.next[1];
    REQUIRE((index == nodes.size() && action == node.action));
  }
  for (int sweep = 0; sweep < 1000; ++sweep) {
    for (Node& node : nodes) {
      const auto& left = nodes.at(node.next[0]).earned;
      const auto& right = nodes.at(node.next[1]).earned;
      const double restart = 0.95 * (left[0] + left[1] + right[0] + right[1]) / 4;
      if (node.action == 1) node.earned = {-100 + restart, 10 + restart};
      if (node.action == 2) node.earned = {10 + restart, -100 + restart};
      if (node.action == 0) {
        node.earned = {-1 + 0.95 * (0.85 * left[0] + 0.15 * right[0]), -1 + 0.95 * (0.15 * left[1] + 0.85 * right[1])};
      }
    }
  }
  REQUIRE(nodes.size() >= 5);
  CHECK((nodes[0].earned[0] + nodes[0].earned[1]) / 2 >= tiger.value_lower);
  for (const Node& node : nodes) CHECK_THAT(node.earned[0], WithinAbs(node.stated[0], 1e-2));
}

TEST_CASE("a .policy file has a vector for every block, with the floor outside a node's domain") {
  FiniteModel model =
      parse_finite_model("discount: 0.5 values: reward states: 2 actions: 1 T: 0 identity R: 0 : 0 -3", "m").model;
  const Controller controller{.domains = {{0}}, .nodes = {{0, 0, {-5.5}, {}}}};
  CHECK_THAT(sarsop_policy(model, controller, "a<\"b"),
             Contains("model=\"a&lt;&quot;b\"") && Contains("vectorLength=\"1\" numObsValue=\"2\" numVectors=\"2\"") &&
                 Contains("obsValue=\"0\">-5.5 <") && Contains("obsValue=\"1\">-6 <"));
}

TEST_CASE("names stay text in a .dot file") {
  Solution tiger = test::solved(test::bundled_model("tiger.pomdp"));
  tiger.model.actions[0] = "a\"];\\N&lt;";
  CHECK_THAT(controller_dot(tiger.model, reachable_controller(tiger.witnesses), 1),
             Contains(R"(0 [label="a\"];\\N&amp;lt;", peripheries=2])"));
  CHECK_THROWS_AS(policy_files("tiger.txt"), InputError);
}

TEST_CASE("the filter follows Bayes' rule") {
  const FiniteModel model = test::bundled_model("tiger.pomdp");
  const DenseBelief belief{0.85, 0.15};
  DenseBelief child(2);
  observe(model, belief, 0, 0, child);
  CHECK_THAT(child, Catch::Approx(DenseBelief{0.7225, 0.0225}));
  const std::vector<Child> both = children(model, to_sparse(belief), 0);
  REQUIRE(both.size() == 2);
  CHECK_THAT(both[0].probability, WithinAbs(0.745, 1e-15));
  CHECK_THAT(both[1].belief.probabilities, Catch::Approx(DenseBelief{0.5, 0.5}));
}

TEST_CASE("stored witnesses enclose each action's value at any belief") {
  const Solution tiger = test::solved(test::bundled_model("tiger.pomdp"));
  const WitnessBounds bounds(tiger.model, tiger.witnesses);
  for (const double left : {0.0, 0.3, 0.5, 0.97}) {
    const ValueRange open_left = bounds.look_ahead(DenseBelief{left, 1 - left})[1];
    const double exact = 10 - 110 * left + 0.95 * 19.371368374;
    CHECK((open_left.lower <= exact + 1e-9 && exact - 1e-9 <= open_left.upper));
    CHECK(open_left.upper - open_left.lower < 2e-3);
  }
}

}  // namespace
}  // namespace noisefloor
