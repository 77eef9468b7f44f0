#include "dominance/simd.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <stdexcept>

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define POSET_X86_DISPATCH
#include <immintrin.h>
#endif

namespace poset {
namespace {

// Compilers turn this shape of loop into SSE2's and NEON's absolute-difference instructions.
std::uint64_t portable_bytes(const std::uint8_t* a, const std::uint8_t* b, std::size_t length,
                             bool mirrored, std::uint64_t limit) {
    std::uint64_t total = 0;
    for (const auto* end = a + length; a != end && total <= limit;
         a += kBlockLength, b += kBlockLength) {
        int block = 0;
        if (mirrored) {
            for (std::size_t k = 0; k < kBlockLength; ++k) {
                block += std::abs(a[k] - static_cast<std::uint8_t>(kMirror - b[k]));
            }
        } else {
            for (std::size_t k = 0; k < kBlockLength; ++k) block += std::abs(a[k] - b[k]);
        }
        total += block;
    }
    return total;
}

using ByteGroup = Group<const std::uint8_t*>;

GroupPairs<std::uint32_t> portable_groups(const ByteGroup& a, const ByteGroup& b,
                                          std::size_t length, std::uint64_t limit) {
    GroupPairs<std::uint32_t> totals{};
    for (std::size_t k = 0; k < totals.size(); ++k) {
        totals[k] = static_cast<std::uint32_t>(
            portable_bytes(a[k / kGroupSize], b[k % kGroupSize], length, false, limit));
    }
    return totals;
}

// Separate lanes let the compiler vectorise without reordering a sum.
inline double portable_reals(const double* a, const double* b, std::size_t length, bool mirrored,
                             double limit) {
    constexpr std::size_t kLanes = 8;
    const double sign = mirrored ? -1 : 1;
    double total = 0;
    for (const auto* end = a + length; a != end && total <= limit;
         a += kBlockLength, b += kBlockLength) {
        std::array<double, kLanes> lanes{};
        for (std::size_t k = 0; k < kBlockLength; k += kLanes) {
            for (std::size_t lane = 0; lane < kLanes; ++lane) {
                lanes[lane] += std::abs(a[k + lane] - sign * b[k + lane]);
            }
        }
        total += std::accumulate(lanes.begin(), lanes.end(), 0.0);
    }
    return total;
}

#ifdef POSET_X86_DISPATCH

[[gnu::target("avx2")]] __m256i load(const std::uint8_t* bytes) {
    return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bytes));
}

template <bool mirrored>
[[gnu::target("avx2")]] std::uint64_t avx2_stretch(const std::uint8_t* a, const std::uint8_t* b,
                                                   std::size_t length) {
    const __m256i mirror = _mm256_set1_epi8(static_cast<char>(kMirror));
    __m256i sums = _mm256_setzero_si256();
    for (const auto* end = a + length; a != end; a += kBlockLength, b += kBlockLength) {
        for (std::size_t k = 0; k < kBlockLength; k += sizeof sums) {
            const __m256i y = load(b + k);
            sums += _mm256_sad_epu8(load(a + k), mirrored ? _mm256_subs_epu8(mirror, y) : y);
        }
    }
    const __m128i half = _mm256_castsi256_si128(sums) + _mm256_extracti128_si256(sums, 1);
    return half[0] + half[1];
}

[[gnu::target("avx2")]] std::uint64_t avx2_bytes(const std::uint8_t* a, const std::uint8_t* b,
                                                 std::size_t length, bool mirrored,
                                                 std::uint64_t limit) {
    // Adding up a vector's lanes is slow, so the limit is looked at after every few blocks only.
    constexpr std::size_t kBytesPerLook = 4 * kBlockLength;
    std::uint64_t total = 0;
    for (std::size_t done = 0, stretch = kBlockLength; done < length && total <= limit;
         done += stretch, stretch = std::min(kBytesPerLook, length - done)) {
        total += mirrored ? avx2_stretch<true>(a + done, b + done, stretch)
                          : avx2_stretch<false>(a + done, b + done, stretch);
    }
    return total;
}

// Two vectors' running sums against a group. Twice as many would not fit in the registers.
struct HalfSums {
    struct Lanes {
        __m256i value;
    };
    std::array<Lanes, 2 * kGroupSize> sums{};

    // Each sum's four 64-bit lanes as one 32-bit total.
    [[gnu::target("avx2")]] __m256i totals() const {
        std::array<Lanes, 2> fours{};
        for (std::size_t k = 0; k < 2; ++k) {
            const __m256i x = sums[4 * k].value | sums[4 * k + 1].value << 32;
            const __m256i y = sums[4 * k + 2].value | sums[4 * k + 3].value << 32;
            fours[k].value = _mm256_unpacklo_epi64(x, y) + _mm256_unpackhi_epi64(x, y);
        }
        return _mm256_permute2x128_si256(fours[0].value, fours[1].value, 0x20) +
               _mm256_permute2x128_si256(fours[0].value, fours[1].value, 0x31);
    }
};

[[gnu::target("avx2")]] GroupPairs<std::uint32_t> avx2_groups(const ByteGroup& a,
                                                              const ByteGroup& b,
                                                              std::size_t length,
                                                              std::uint64_t limit) {
    // No total reaches 2^31, since a matrix with vectors that long would not fit in memory.
    const auto most = static_cast<int>(std::min<std::uint64_t>(limit, INT32_MAX));
    GroupPairs<std::uint32_t> totals{};
    for (std::size_t place = 0; place < kGroupSize; place += 2) {
        HalfSums half;
        __m256i so_far = _mm256_setzero_si256();
        for (std::size_t done = 0; done < length;) {
            for (const std::size_t end = std::min(length, done + 2 * kBlockLength); done < end;
                 done += sizeof so_far) {
                const __m256i first = load(a[place] + done);
                const __m256i second = load(a[place + 1] + done);
                for (std::size_t k = 0; k < kGroupSize; ++k) {
                    const __m256i other = load(b[k] + done);
                    half.sums[k].value += _mm256_sad_epu8(first, other);
                    half.sums[kGroupSize + k].value += _mm256_sad_epu8(second, other);
                }
            }
            so_far = half.totals();
            const __m256i past = _mm256_cmpgt_epi32(so_far, _mm256_set1_epi32(most));
            if (_mm256_movemask_epi8(past) == -1) break;
        }
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(&totals[place * kGroupSize]), so_far);
    }
    return totals;
}

[[gnu::target("avx2"), gnu::flatten]] double avx2_reals(const double* a, const double* b,
                                                        std::size_t length, bool mirrored,
                                                        double limit) {
    return portable_reals(a, b, length, mirrored, limit);
}

#endif

const std::vector<SimdKernels>& supported() {
    static const std::vector<SimdKernels> all = [] {
        std::vector<SimdKernels> found{
            {"portable", portable_bytes, portable_groups, portable_reals}};
#ifdef POSET_X86_DISPATCH
        if (__builtin_cpu_supports("avx2"))
            found.push_back({"avx2", avx2_bytes, avx2_groups, avx2_reals});
#endif
        return found;
    }();
    return all;
}

std::atomic<const SimdKernels*>& chosen() {
    static std::atomic<const SimdKernels*> current{&supported().back()};
    return current;
}

}  // namespace

const SimdKernels& simd_kernels() { return *chosen().load(); }

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const SimdKernels& set : supported()) names.emplace_back(set.name);
    return names;
}

void use_instruction_set(const std::string& name) {
    for (const SimdKernels& set : supported()) {
        if (name == set.name) {
            chosen() = &set;
            return;
        }
    }
    throw std::invalid_argument("this CPU has no instruction set named " + name);
}

}  // namespace poset
