#include "certify/policy/policy_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <limits>
#include <pugixml.hpp>
#include <set>
#include <span>
#include <sstream>

#include "base/error.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "solver/belief/filter.hpp"
#include "solver/belief/witness_bounds.hpp"

namespace noisefloor {
namespace {

// A node's alpha vector over the states from `first`, as text.
std::string alpha_text(const Controller& controller, const ControllerNode& node, std::size_t first, std::size_t count,
                       double floor) {
  std::vector<double> values(count, floor);
  const std::vector<std::uint32_t>& domain = controller.domains[node.domain];
  for (std::size_t i = 0; i < domain.size(); ++i) {
    if (domain[i] >= first && domain[i] < first + count) values[domain[i] - first] = node.values[i];
  }
  return fmt::format("{} ", fmt::join(values, " "));
}

std::string extension_of(const std::filesystem::path& file) { return lowercase(file.extension().string()); }

}  // namespace

Controller reachable_controller(const Witnesses& witnesses) {
  constexpr std::uint32_t unseen = std::numeric_limits<std::uint32_t>::max();
  const Controller& whole = witnesses.controller;
  Controller kept{.domains = whole.domains, .nodes = {}, .residual = whole.residual};
  std::vector<std::uint32_t> new_index(whole.nodes.size(), unseen);
  const auto keep = [&](std::uint32_t node) {
    if (new_index[node] == unseen) {
      new_index[node] = static_cast<std::uint32_t>(kept.nodes.size());
      kept.nodes.push_back(whole.nodes[node]);
    }
    return new_index[node];
  };
  for (const StartPart& part : witnesses.start) keep(part.node);
  for (std::size_t node = 0; node < kept.nodes.size(); ++node) {
    std::vector<Successor> successors = kept.nodes[node].successors;
    for (Successor& next : successors) next.node = keep(next.node);
    kept.nodes[node].successors = std::move(successors);
  }
  return kept;
}

std::string sarsop_policy(const FiniteModel& model, const Controller& controller, std::string_view model_name) {
  pugi::xml_document document;
  pugi::xml_node policy = document.append_child("Policy");
  policy.append_attribute("version") = "0.1";
  policy.append_attribute("type") = "value";
  policy.append_attribute("model") = std::string(model_name).c_str();
  policy.append_attribute("xmlns:xsi") = "http://www.w3.org/2001/XMLSchema-instance";
  policy.append_attribute("xsi:noNamespaceSchemaLocation") = "policyx.xsd";
  pugi::xml_node vectors = policy.append_child("AlphaVector");
  const std::size_t size = model.block_size();
  const double floor = worst_return(model);
  std::size_t count = 0;
  std::vector<bool> has_vector(model.visible_values);
  const auto add = [&](const ControllerNode& node, std::size_t block) {
    pugi::xml_node vector = vectors.append_child("Vector");
    vector.append_attribute("action") = node.action;
    vector.append_attribute("obsValue") = block;
    vector.text() = alpha_text(controller, node, block * size, size, floor).c_str();
    has_vector[block] = true;
    ++count;
  };
  for (const ControllerNode& node : controller.nodes) {
    std::set<std::size_t> blocks;
    for (const std::uint32_t state : controller.domains[node.domain]) blocks.insert(state / size);
    for (const std::size_t block : blocks) add(node, block);
  }
  // A reader looks for the best vector in whichever block it is in, so none may be left empty.
  for (std::size_t block = 0; block < has_vector.size(); ++block) {
    if (!has_vector[block]) add(controller.nodes.front(), block);
  }
  vectors.append_attribute("vectorLength") = size;
  vectors.append_attribute("numObsValue") = model.visible_values;
  vectors.append_attribute("numVectors") = count;
  std::ostringstream text;
  document.save(text, "", pugi::format_default, pugi::encoding_latin1);
  return std::move(text).str();
}

std::string alpha_vectors(const FiniteModel& model, const Controller& controller) {
  const double floor = worst_return(model);
  std::string text;
  for (const ControllerNode& node : controller.nodes) {
    text += fmt::format("{}\n{}\n\n", node.action, alpha_text(controller, node, 0, model.states.size(), floor));
  }
  return text;
}

std::string policy_graph(const FiniteModel& model, const Controller& controller) {
  std::string text;
  for (std::uint32_t node = 0; node < controller.nodes.size(); ++node) {
    text += fmt::format("{} {}  ", node, controller.nodes[node].action);
    for (std::uint32_t signal = 0; signal < model.signals(); ++signal) {
      fmt::format_to(std::back_inserter(text), "{} ", next_node(controller, node, signal));
    }
    text += '\n';
  }
  return text;
}

std::vector<std::filesystem::path> policy_files(const std::filesystem::path& file) {
  const std::string extension = extension_of(file);
  if (extension == ".policy" || extension == ".dot") return {file};
  if (extension != ".alpha" && extension != ".pg") {
    refuse("{}: the extension chooses the policy's format; use .policy (SARSOP), .alpha (pomdp-solve) or .dot",
           file.string());
  }
  return {file, std::filesystem::path(file).replace_extension(extension == ".pg" ? ".alpha" : ".pg")};
}

void write_policy(const std::filesystem::path& file, const FiniteModel& model, const Witnesses& witnesses,
                  std::string_view model_name) {
  const Controller controller = reachable_controller(witnesses);
  std::set<std::uint32_t> start_nodes;
  for (const StartPart& part : witnesses.start) start_nodes.insert(part.node);
  for (const std::filesystem::path& output : policy_files(file)) {
    const std::string extension = extension_of(output);
    if (extension == ".policy") write_file(output, sarsop_policy(model, controller, model_name));
    if (extension == ".alpha") write_file(output, alpha_vectors(model, controller));
    if (extension == ".pg") write_file(output, policy_graph(model, controller));
    if (extension == ".dot") write_file(output, controller_dot(model, controller, start_nodes.size()));
  }
}

}  // namespace noisefloor
