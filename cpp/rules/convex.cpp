#include "rules/convex.hpp"

namespace poset {

std::unique_ptr<Rule> make_convex_rule(Stage& /*stage*/) { return nullptr; }

}  // namespace poset
