// Hands a program to an outside solver, as an ordinary linear program.
#pragma once

#include <memory>

#include "bounds/linear_program.hpp"
#include "bounds/program.hpp"

namespace poset {

std::unique_ptr<ProgramSolver> make_outside_simplex(const Program& program,
                                                    const SimplexFactory& factory,
                                                    Execution& execution);

}  // namespace poset
