#pragma once

#include "physics/sources/lasting.hpp"
#include "state/discretisation.hpp"

namespace tacet {

/// A point source as a bump over a few cells. A cell's own projection of a point would jump on its
/// faces, which no predictor sees. The bump has the point's moments, so that waves from a few cells
/// away cannot tell the two apart. It ends at boundaries and at jumps of the material.
class SourceSpread {
 public:
  /// `home` is the leaf that holds the point.
  SourceSpread(const Problem& problem, const Discretisation& method, const Spacetree& tree,
               const Point& position, const Cell& home, SourceShape shape);

  /// Whether it has the lasting shape along every axis. Beside a jump there may be no room.
  [[nodiscard]] bool settles() const;

  /// Whether it may reach any cell between two corners.
  [[nodiscard]] bool meets(const Point& lower, const Point& upper) const;

  /// Its projection onto a cell, by point. Empty if it misses the cell.
  [[nodiscard]] std::vector<double> on(const Cell& cell, const Basis& basis) const;
  /// One factor of that, without the cell's volume.
  [[nodiscard]] std::vector<double> along(int axis, const Cell& cell, const Basis& basis) const;

 private:
  /// Along one axis, in radii from the point.
  struct Bump {
    Bump() = default;
    Bump(double lower, double upper, int moments);
    [[nodiscard]] double at(double place) const;

    double from = 0;
    double to = 0;
    std::vector<double> centres;  ///< The recurrence of the orthonormal polynomials.
    std::vector<double> norms;
    std::optional<LastingShape> lasting;  ///< It stands in for all that,
    int cells_below = 0;                  ///< and has this many cells below the home.
  };

  void make_lasting(int axis, bool is_gentle, int degree);
  [[nodiscard]] bool covers_a_jump(const Problem& problem, int parameters) const;

  const Spacetree* tree_;
  Point position_;
  Cell home_;
  Point unit_;     ///< The position within its home.
  double radius_;  ///< In widths of its home.
  std::array<Bump, 3> bumps_;
};

/// From densities in the box to those in space, for any number of fields.
void divide_by_volumes(const Spacetree& tree, const Cell& cell, const Basis& basis,
                       std::span<double> densities);

/// The leaf that holds each point, on whichever rank. All ranks call this.
std::vector<Cell> homes_of(std::span<const Point> points, const Mesh& mesh);

/// The corners of the box round some cells.
std::array<Point, 2> box_round(std::span<const Cell> cells, const Spacetree& tree);

}  // namespace tacet
