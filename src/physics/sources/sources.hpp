#pragma once

#include "pde/problem.hpp"

namespace tacet {

struct PointSource {
  std::string origin;
  Point position;
  std::vector<double> strength;
  TimeFunction time_function;
};

/// Many point sources that share a time function, each with a delay of its own.
struct SourceList {
  std::string origin;
  std::vector<Point> positions;
  std::vector<double> delays;
  std::vector<double> strengths;  ///< The same number for each.
  TimeFunction time_function;     ///< It is 0 before t = 0.
  double negligible = 0;          ///< A value of that.

  [[nodiscard]] int components() const { return count(strengths) / count(positions); }
};

struct Sources {
  std::vector<PointSource> points;
  std::vector<SourceList> lists;
};

}  // namespace tacet
