#include "rules/probe.hpp"

namespace poset {

std::unique_ptr<Rule> make_probe_rule(Stage& /*stage*/) { return nullptr; }

}  // namespace poset
