#include "model/postsolve.hpp"

namespace poset {

void replay(Span<Index> /*steps*/, Value* /*rows*/, std::size_t /*count*/, std::size_t /*width*/,
            Execution& /*execution*/) {}

}  // namespace poset
