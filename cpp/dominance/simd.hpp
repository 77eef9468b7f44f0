// L1 distances between vectors, with one implementation for each instruction set.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace poset {

// Their lengths are multiples of this.
constexpr std::size_t kBlockLength = 128;

// A byte's mirror image is kMirror minus the byte.
constexpr int kMirror = 254;

// Comparing a few vectors with a few others takes far fewer loads than doing so pair by pair.
constexpr std::size_t kGroupSize = 4;
template <class T>
using Group = std::array<T, kGroupSize>;
template <class T>
using GroupPairs = std::array<T, kGroupSize * kGroupSize>;  // a[0] with each of b, then a[1], ...

// Each sums |a - b|, or |a - mirror image of b|, and may return early once past `limit`.
// The mirror image of a double is its negative.
struct SimdKernels {
    const char* name;
    std::uint64_t (*byte_distance)(const std::uint8_t* a, const std::uint8_t* b, std::size_t length,
                                   bool mirrored, std::uint64_t limit);
    GroupPairs<std::uint32_t> (*group_distances)(const Group<const std::uint8_t*>& a,
                                                 const Group<const std::uint8_t*>& b,
                                                 std::size_t length, std::uint64_t limit);
    double (*real_distance)(const double* a, const double* b, std::size_t length, bool mirrored,
                            double limit);
};

// The kernels in use: the fastest that this CPU runs, unless others were chosen.
const SimdKernels& simd_kernels();

// For tests and benchmarks. The fastest comes last.
std::vector<std::string> instruction_sets();
void use_instruction_set(const std::string& name);

}  // namespace poset
