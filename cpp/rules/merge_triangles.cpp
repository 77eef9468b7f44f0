// Merging two corners of a triangle (Lange, Andres and Swoboda; Rehfeldt, Koch and Shinano).
//
// Let o[i] be the magnitude of the edges that leave the triangle at i, and take a state with
// s[1] != s[2]. Within the triangle, to flip 1 is the same as to flip 2 and 3, so that move costs
// at most 2 m[1] outside it, with m[1] = min(o[1], o[2] + o[3]). Likewise for 2. Either move makes
// s[1] = s[2], and gains inside the triangle
//
//     if s[3] = s[2]:    2 (J[1,2] + J[1,3]) for 1,    2 (J[1,2] - J[2,3]) for 2,
//     if s[3] = s[1]:    2 (J[1,2] - J[1,3]) for 1,    2 (J[1,2] + J[2,3]) for 2.
//
// If in both cases one of the moves gains what it can cost, some optimum has s[1] = s[2]. For
// s[1] = -s[2], negate the edges of 2 first.

#include <algorithm>

#include "rules/merge.hpp"

namespace poset {
namespace {

constexpr double kLookupCost = 25;

struct Triangle {
    Index first, second, third;
    Quanta j12, j13, j23;
};

bool is_safe(const SpinGraph& graph, const Triangle& t, bool opposite) {
    const Quanta o1 = graph.strength(t.first) - t.j12.magnitude() - t.j13.magnitude();
    const Quanta o2 = graph.strength(t.second) - t.j12.magnitude() - t.j23.magnitude();
    const Quanta o3 = graph.strength(t.third) - t.j13.magnitude() - t.j23.magnitude();
    const Quanta j12 = t.j12.negated_if(opposite);
    const Quanta j23 = t.j23.negated_if(opposite);
    const Quanta needed1 = std::min(o1, o2 + o3) - j12;
    const Quanta needed2 = std::min(o2, o1 + o3) - j12;
    return (t.j13 >= needed1 || -j23 >= needed2) && (-t.j13 >= needed1 || j23 >= needed2);
}

}  // namespace

std::optional<Tie> find_triangle(SpinGraph& graph, Index vertex, Meter& meter) {
    const Span<Arc> row = graph.row(vertex);
    for (const Arc* second = row.begin(); second != row.end() && !meter.is_spent(); ++second) {
        meter.spend(row.end() - second, kLookupCost);
        for (const Arc* third = second + 1; third != row.end(); ++third) {
            const Quanta far = graph.weight(second->to, third->to);
            if (far.is_zero()) continue;
            meter.spend(3, kLookupCost);
            for (const Triangle& triangle :
                 {Triangle{vertex, second->to, third->to, second->weight, third->weight, far},
                  Triangle{vertex, third->to, second->to, third->weight, second->weight, far},
                  Triangle{second->to, third->to, vertex, far, second->weight, third->weight}}) {
                for (const bool opposite : {false, true}) {
                    if (is_safe(graph, triangle, opposite)) {
                        return Tie{triangle.first, triangle.second, opposite};
                    }
                }
            }
        }
    }
    return std::nullopt;
}

}  // namespace poset
