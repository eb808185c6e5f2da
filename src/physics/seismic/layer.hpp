#pragma once

#include "numerics/basis.hpp"
#include "pde/problem.hpp"

namespace tacet {

/// What a layer does in one cell, along one axis.
struct Damping {
  struct Sponge {
    double at_once;
    double in_the_end;
    double per_delay;  ///< One over the time that it waits, and that it then takes to rise.

    [[nodiscard]] double at(double time) const {
      return std::max(at_once, in_the_end * std::clamp(time * per_delay - 1, 0.0, 1.0));
    }
  };

  std::vector<double> rates;   ///< At the nodes of a line,
  std::vector<Sponge> sponge;  ///< and these too.
  double shift = 0;            ///< Of the frequency.
  Matrix smoothing;            ///< From a line to the rate at which it loses its ripples.
  double fastest = 0;          ///< Of all its rates of decay.
};

/// A perfectly matched layer inside the box.
struct AbsorbingLayer {
  std::array<bool, 6> sides{};
  Point width{};
  Point stretch{1, 1, 1};  ///< Of that width, from the box to space.
  double speed = 0;        ///< The fastest wave's.
  Point decades{};         ///< By which that wave falls on its way in and out, at normal incidence.
  Point points{};          ///< Across it, on the base mesh.
  /// How well the ground at each side guides waves, from 0 if it is uniform to 1 for a plate.
  std::array<double, 6> guiding{};
  std::optional<double> sponge;  ///< Its rate over the damping, if the case gives that.

  [[nodiscard]] bool exists() const { return std::ranges::count(sides, true) > 0; }

  /// How far a coordinate is into the layer, from 0 at its inner edge to 1 at the side.
  [[nodiscard]] double depth(const Domain& domain, int axis, double x) const {
    const double below = sides[2 * axis] ? 1 - (x - domain.lower[axis]) / width[axis] : 0;
    const double above = sides[2 * axis + 1] ? 1 - (domain.upper[axis] - x) / width[axis] : 0;
    return std::max({0.0, below, above});
  }
  [[nodiscard]] bool holds(const Domain& domain, const Point& x) const {
    return std::max({depth(domain, 0, x[0]), depth(domain, 1, x[1]), depth(domain, 2, x[2])}) >
           1e-9;
  }
  [[nodiscard]] bool reaches(const Spacetree& tree, const Cell& cell, int axis) const;

  /// Sets the strength of a layer whose sides and widths are known. Damping stretches the slowest
  /// waves, so it is as strong as the layer's points can resolve.
  ///
  /// Plates and uneven materials guide some waves whose crests run against their energy. A matched
  /// layer amplifies those, so it then gets a plain sponge at its far end, which takes more from
  /// them.
  void design(const Problem& problem, int degree);

  [[nodiscard]] Damping damping_in(const Spacetree& tree, const Basis& basis, const Cell& cell,
                                   int axis) const;
};

}  // namespace tacet
