// The vocabulary that every part of the kernel shares.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace poset {

using Index = std::int32_t;  // a variable's position
using Edge = std::uint32_t;  // a coupling's position

// A variable's value: 0, 1 (for spins, -1 and +1) or kFree.
using Value = std::int8_t;
constexpr Value kFree = -1;
// In a reduction's account only: merged or eliminated, so that its value follows from others.
constexpr Value kReplaced = -2;

// A value, 0 or 1, for every variable.
using State = std::vector<Value>;

// The values that a set of states share, and kFree elsewhere.
using Domain = std::vector<Value>;

struct Decision {
    Index variable;
    bool value;
};

// Twice a variable's position plus a value.
inline Index literal_of(Index variable, bool value) { return 2 * variable + (value ? 1 : 0); }
inline Decision decision_of(Index literal) { return {literal / 2, literal % 2 != 0}; }

struct Pair {
    Index first;
    Index second;
};

inline std::size_t count_pairs(std::size_t count) { return count * (count - 1) / 2; }

// One of the four joint states of a coupling's two variables.
struct Corner {
    bool row;
    bool column;
};

// The pair of the order that rules out a corner in which exactly one variable is 1.
inline Pair pair_of(Index row, Index column, Corner corner) {
    // Arithmetic, since a branch here could not be predicted.
    const Index first = column + static_cast<Index>(corner.row) * (row - column);
    return {first, row + column - first};
}

// "`premise` implies `conclusion`", each being a literal.
struct Relation {
    Index premise;
    Index conclusion;
};

// What ruling out a corner implies. The premise has the value 1 if either variable does.
inline Relation relation_of(Index row, Index column, Corner corner) {
    const Index of_row = literal_of(row, corner.row);
    const Index of_column = literal_of(column, corner.column);
    const Index premise = corner.row > corner.column ? of_row : of_column;
    return {premise, (of_row + of_column - premise) ^ 1};
}

// A read-only view of memory that somebody else owns.
template <class T>
class Span {
  public:
    Span() = default;
    Span(const T* data, std::size_t size) : data_(data), size_(size) {}
    Span(const std::vector<T>& values) : Span(values.data(), values.size()) {}

    const T* begin() const { return data_; }
    const T* end() const { return data_ + size_; }
    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    const T& operator[](std::size_t position) const { return data_[position]; }

  private:
    const T* data_ = nullptr;
    std::size_t size_ = 0;
};

// std::partition_point, at a cost that follows the distance travelled rather than the range.
template <class T, class Before>
const T* gallop(const T* first, const T* last, Before is_before) {
    std::ptrdiff_t step = 1;
    while (step <= last - first && is_before(first[step - 1])) {
        first += step;
        step *= 2;
    }
    return std::partition_point(first, first + std::min(step - 1, last - first), is_before);
}

}  // namespace poset
