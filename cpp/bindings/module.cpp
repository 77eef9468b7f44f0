#include "bindings/arrays.hpp"
#include "dominance/simd.hpp"

PYBIND11_MODULE(_core, module) {
    poset::bind_decompose(module);
    poset::bind_models(module);
    poset::bind_presolve(module);
    poset::bind_structure(module);
    module.def("instruction_sets", poset::instruction_sets);
    module.def("use_instruction_set", poset::use_instruction_set);
}
