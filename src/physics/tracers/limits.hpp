#pragma once

#include "support/range.hpp"
#include "tacet/detail/physics.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

/// What the fractions of a run keep. Tracers are counted from 0.
struct TracerLimits {
  static constexpr int most_tracers = 16;
  static constexpr double unbounded = 1e100;  ///< Unlike infinity, it can be multiplied by 0.
  using Fractions = std::array<simd::Real, most_tracers>;

  /// Tracers whose fractions have the same sum everywhere. None is in two.
  struct Mixture {
    std::vector<int> members;
    double sum;
  };

  /// Cuts the fractions at some points to their ranges, and then gives each mixture its sum.
  void impose(Fractions& fractions) const;

  /// The same for a function, whose totals it keeps. `tracers` are fractions times the `density`.
  void impose(std::span<const double> weights, const double* density, Fields tracers) const;

  /// Scales the fractions of a function about their means, until those of some `probes` of it are
  /// in range. A mixture shares one factor. A probe's fields are the density, and the tracers from
  /// `first` on.
  void shrink(std::span<const double> weights, ConstFields probes, int first, Fields values) const;

  std::vector<Range> ranges;  ///< Empty if nothing is known.
  std::vector<Mixture> mixtures;
};

Range range_of_fraction(const double* tracer, const double* density, int points);

}  // namespace tacet
