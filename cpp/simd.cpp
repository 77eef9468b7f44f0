#include "simd.hpp"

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
    for (const auto* end = a + length; a != end && total <= limit; a += kRowBlock, b += kRowBlock) {
        int block = 0;
        if (mirrored) {
            for (std::size_t k = 0; k < kRowBlock; ++k) {
                block += std::abs(a[k] - static_cast<std::uint8_t>(kMirror - b[k]));
            }
        } else {
            for (std::size_t k = 0; k < kRowBlock; ++k) block += std::abs(a[k] - b[k]);
        }
        total += block;
    }
    return total;
}

// Separate lanes let the compiler vectorise without reordering a sum.
inline double portable_reals(const double* a, const double* b, std::size_t length, bool mirrored,
                             double limit) {
    constexpr std::size_t kLanes = 8;
    const double sign = mirrored ? -1 : 1;
    double total = 0;
    for (const auto* end = a + length; a != end && total <= limit; a += kRowBlock, b += kRowBlock) {
        std::array<double, kLanes> lanes{};
        for (std::size_t k = 0; k < kRowBlock; k += kLanes) {
            for (std::size_t lane = 0; lane < kLanes; ++lane) {
                lanes[lane] += std::abs(a[k + lane] - sign * b[k + lane]);
            }
        }
        total += std::accumulate(lanes.begin(), lanes.end(), 0.0);
    }
    return total;
}

#ifdef POSET_X86_DISPATCH

template <bool mirrored>
[[gnu::target("avx2")]] std::uint64_t avx2_stretch(const std::uint8_t* a, const std::uint8_t* b,
                                                   std::size_t length) {
    const __m256i mirror = _mm256_set1_epi8(static_cast<char>(kMirror));
    __m256i sums = _mm256_setzero_si256();
    for (const auto* end = a + length; a != end; a += kRowBlock, b += kRowBlock) {
        for (std::size_t k = 0; k < kRowBlock; k += sizeof sums) {
            const __m256i x = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(a + k));
            const __m256i y = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(b + k));
            sums += _mm256_sad_epu8(x, mirrored ? _mm256_subs_epu8(mirror, y) : y);
        }
    }
    const __m128i half = _mm256_castsi256_si128(sums) + _mm256_extracti128_si256(sums, 1);
    return half[0] + half[1];
}

[[gnu::target("avx2")]] std::uint64_t avx2_bytes(const std::uint8_t* a, const std::uint8_t* b,
                                                 std::size_t length, bool mirrored,
                                                 std::uint64_t limit) {
    // Adding up a vector's lanes is slow, so the limit is looked at after every few blocks only.
    constexpr std::size_t kBytesPerLook = 4 * kRowBlock;
    std::uint64_t total = 0;
    for (std::size_t done = 0, stretch = kRowBlock; done < length && total <= limit;
         done += stretch, stretch = std::min(kBytesPerLook, length - done)) {
        total += mirrored ? avx2_stretch<true>(a + done, b + done, stretch)
                          : avx2_stretch<false>(a + done, b + done, stretch);
    }
    return total;
}

[[gnu::target("avx2"), gnu::flatten]] double avx2_reals(const double* a, const double* b,
                                                        std::size_t length, bool mirrored,
                                                        double limit) {
    return portable_reals(a, b, length, mirrored, limit);
}

#endif

const std::vector<Kernels>& supported() {
    static const std::vector<Kernels> all = [] {
        std::vector<Kernels> found{{"portable", portable_bytes, portable_reals}};
#ifdef POSET_X86_DISPATCH
        if (__builtin_cpu_supports("avx2")) found.push_back({"avx2", avx2_bytes, avx2_reals});
#endif
        return found;
    }();
    return all;
}

std::atomic<const Kernels*>& chosen() {
    static std::atomic<const Kernels*> current{&supported().back()};
    return current;
}

}  // namespace

const Kernels& kernels() { return *chosen().load(); }

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const Kernels& set : supported()) names.emplace_back(set.name);
    return names;
}

void use_instruction_set(const std::string& name) {
    for (const Kernels& set : supported()) {
        if (name == set.name) {
            chosen() = &set;
            return;
        }
    }
    throw std::invalid_argument("this CPU has no instruction set named " + name);
}

}  // namespace poset
