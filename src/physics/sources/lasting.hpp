// A solid of degree p holds no lasting stress in the two highest modes across a row of cells: the
// upwind flux lets the faces slip until they are free of it. A source that leaves such modes makes
// its rows creep.
#pragma once

#include "physics/sources/sources.hpp"
#include "support/range.hpp"

namespace tacet {

/// A function on some cells in a row that has the moments of a point up to the degree or more, and
/// none of those two modes. Lengths are in widths of a cell, from the start of the first.
class LastingShape {
 public:
  static constexpr double slack = 1e-9;  ///< By which a support may pass a face, and not count.

  struct Bump {
    std::function<double(double)> density;
    Range support;              ///< It is smooth within that.
    std::array<bool, 2> fades;  ///< To 0 at each end, where no boundary cuts it off.
    double point;
  };

  /// The one nearest to a bump, where each squared jump on a face has a cost too. Empty if the
  /// cells are too few.
  static std::optional<LastingShape> near(const Bump& bump, int degree, double cost_of_jumps);

  [[nodiscard]] int cells() const { return count(coefficients_) / modes_; }
  [[nodiscard]] double at(int cell, double share) const;

 private:
  int modes_ = 0;
  std::vector<double> coefficients_;  ///< Of orthonormal Legendre polynomials, by cell.
};

/// Whether a function's integral up to the end is more than a trace of what it does.
bool leaves_something(const TimeFunction& function, double end);

}  // namespace tacet
