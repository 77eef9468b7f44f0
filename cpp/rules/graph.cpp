#include "rules/graph.hpp"

namespace poset {

std::unique_ptr<Rule> make_graph_rule(Stage& /*stage*/) { return nullptr; }

}  // namespace poset
