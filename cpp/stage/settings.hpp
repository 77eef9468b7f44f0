// What a caller asks of the rules, and the outside solvers that they may consult.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "convex/lapack.hpp"
#include "lp/relaxation.hpp"
#include "model/terms.hpp"

namespace poset {

// Values that some optimum of a model has, or of one whose energies are within `error` of it.
struct Persistencies {
    Domain values;
    double error = 0;
};

struct Solvers {
    SolverChoice linear;
    std::function<Persistencies(Terms)> roof_duality;
    LapackLoader lapack;
};

struct Settings {
    std::vector<std::string> rules;
    double effort = 1;
    Solvers solvers;
    // The bits of an integer have couplings of rank one, which would be mistaken for a penalty.
    bool has_integers = false;
    bool is_exact = true;  // whether the sparse model must keep the minimum
    Domain known_optimum;  // for tests (known_optimum.hpp)

    bool is_on(std::string_view name) const {
        return std::find(rules.begin(), rules.end(), name) != rules.end();
    }
};

}  // namespace poset
