#pragma once

#include "rules/rule.hpp"

namespace poset {

std::unique_ptr<Rule> make_rescale_rule(Stage& stage);

}  // namespace poset
