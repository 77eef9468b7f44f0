#include <doctest/doctest.h>

#include "dominance/simd.hpp"
#include "helpers.hpp"

namespace poset {
namespace {

TEST_CASE("every instruction set gives the plain L1 distances") {
    constexpr std::size_t kLength = 7 * kBlockLength;
    Random random(11);
    std::vector<std::vector<std::uint8_t>> rows(2 * kGroupSize, std::vector<std::uint8_t>(kLength));
    Group<const std::uint8_t*> a{};
    Group<const std::uint8_t*> b{};
    for (std::size_t k = 0; k < rows.size(); ++k) {
        for (std::uint8_t& byte : rows[k])
            byte = static_cast<std::uint8_t>(random.below(kMirror + 1));
        (k < kGroupSize ? a : b)[k % kGroupSize] = rows[k].data();
    }
    for (const std::string& name : instruction_sets()) {
        use_instruction_set(name);  // the last is the default
        const SimdKernels& simd = simd_kernels();
        const auto groups = simd.group_distances(a, b, kLength, 1 << 30);
        for (std::size_t k = 0; k < groups.size(); ++k) {
            const std::uint8_t* const x = a[k / kGroupSize];
            const std::uint8_t* const y = b[k % kGroupSize];
            std::uint64_t plain = 0;
            std::uint64_t mirrored = 0;
            for (std::size_t i = 0; i < kLength; ++i) {
                plain += std::abs(x[i] - y[i]);
                mirrored += std::abs(x[i] - (kMirror - y[i]));
            }
            REQUIRE(groups[k] == plain);
            REQUIRE(simd.byte_distance(x, y, kLength, false, plain) == plain);
            REQUIRE(simd.byte_distance(x, y, kLength, true, mirrored) == mirrored);
            REQUIRE(simd.byte_distance(x, y, kLength, false, 100) > 100);
        }
    }
}

}  // namespace
}  // namespace poset
