#include "rules/rescale.hpp"

namespace poset {

std::unique_ptr<Rule> make_rescale_rule(Stage& /*stage*/) { return nullptr; }

}  // namespace poset
