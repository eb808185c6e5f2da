#pragma once

#include "pde/problem.hpp"

namespace tacet {

/// Over a few cells.
enum class SourceShape {
  exact,     ///< With the most moments of a point.
  positive,  ///< Without negative lobes, which would take out what is not there.
  lasting,   ///< For what stays in a solid, as near to the exact one as may be,
  gentle,    ///< or with smaller jumps. That strains its cells less, but errs more in S waves.
};

inline bool lasts(SourceShape shape) { return shape >= SourceShape::lasting; }

struct PointSource {
  std::string origin;
  Point position;  ///< In the box.
  std::vector<double> strength;
  TimeFunction time_function;
  SourceShape shape = SourceShape::exact;
};

/// Many point sources that share a time function, each with a delay of its own.
struct SourceList {
  std::string origin;
  std::vector<Point> positions;  ///< In the box.
  std::vector<double> delays;
  std::vector<double> strengths;  ///< The same number for each.
  TimeFunction time_function;     ///< It is 0 before t = 0.
  double negligible = 0;          ///< A value of that.
  SourceShape shape = SourceShape::exact;

  [[nodiscard]] int components() const { return count(strengths) / count(positions); }
};

struct Sources {
  std::vector<PointSource> points;
  std::vector<SourceList> lists;
};

}  // namespace tacet
