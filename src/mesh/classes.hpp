// With local steps, a cell of class k takes steps 2^k times the shortest. A cluster has one class.
#pragma once

#include "mesh/spacetree.hpp"

namespace tacet {

inline constexpr int max_classes = 8;

/// One for each cell.
using Classes = std::vector<std::int8_t>;

/// How some cells step, beside those across a face from them.
enum class Pace : std::int8_t { faster = -1, same = 0, slower = 1 };

constexpr Pace reversed(Pace pace) { return static_cast<Pace>(-static_cast<int>(pace)); }

/// Leaves are ordered by class, and then along the curve. The class takes bits that no key uses.
inline constexpr int class_shift = 120;
constexpr Key key_in_class(int step_class, Key key) { return Key(step_class) << class_shift | key; }
constexpr int class_of(Key key) { return static_cast<int>(key >> class_shift); }

}  // namespace tacet
