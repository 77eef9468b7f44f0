// Large arrays ask for large pages: small ones cost more to fault in than to fill, and make every
// random access miss the TLB.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace poset {

constexpr std::size_t kLargePage = 1 << 21;

inline void prefer_large_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (std::align(kLargePage, kLargePage, start, bytes) != nullptr) {
        madvise(start, bytes - bytes % kLargePage, MADV_HUGEPAGE);
    }
#endif
}

// A vector of `size` default values.
template <class T>
std::vector<T> large_vector(std::size_t size) {
    std::vector<T> values;
    values.reserve(size);
    prefer_large_pages(values.data(), size * sizeof(T));
    values.resize(size);
    return values;
}

}  // namespace poset
