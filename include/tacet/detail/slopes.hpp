// The slopes of finite volumes, as changes across one volume.
#pragma once

#include "tacet/detail/physics.hpp"

namespace tacet {

template <class T>
T minmod(T a, T b) {
  return max(T(0.0), min(a, b)) + min(T(0.0), max(a, b));
}

/// How much of a slope that would balance the source is really there: all of it if the `actual`
/// one is at least half as steep, and none below a quarter, as in a free fall.
template <class T>
T supported(T actual, T resting) {
  return minmod(4.0 * actual - resting, resting);
}

/// The changes of the primitives towards a volume from below, and from it upwards.
template <class P>
struct Differences {
  using Vectors = typename P::Vectors;
  using Real = typename Vectors::value_type;

  /// The generalised minmod slope: central, but at most `steepness` times either difference, and
  /// at most `most` times each. Only what departs from rest is limited, so a fluid can rest.
  [[nodiscard]] Vectors slope(const P& pde, const Vectors& w, int axis, double inverse_width,
                              double steepness, std::array<double, 2> most = {2, 2}) const {
    auto result = P::template zero<Vectors>();
    if (pde.source_is_on() && inverse_width > 0) {
      Vectors seen;
      for (int f = 0; f < P::fields; ++f) seen[f] = 0.5 * inverse_width * (below[f] + above[f]);
      const Vectors per_length = pde.resting_slope(w, axis, seen);
      for (int v = 0; v < P::variables; ++v) {
        const Real resting = per_length[v] * (1 / inverse_width);
        const Real down = supported(below[v], resting);
        const Real up = supported(above[v], resting);
        result[v] = down + up - minmod(down, up);  // the larger
      }
    }
    const Real factor = steepness_at(w, steepness);
    for (int f = 0; f < P::fields; ++f) {
      const Real down = below[f] - result[f];
      const Real up = above[f] - result[f];
      result[f] += minmod(0.5 * (down + up), minmod(min(factor, Real(most[0])) * down,
                                                    min(factor, Real(most[1])) * up));
    }
    return result;
  }

  /// Slopes flatten where both the density and the sensor vary five- to tenfold. With them, streams
  /// that collide in one volume would pile up there, and no shock would ever leave it.
  [[nodiscard]] Real steepness_at(const Vectors& w, double steepness) const {
    if (!P::has_shock_sensor || steepness == 0) return Real(steepness);
    const auto least_share = [](Real here, Real down, Real up) {
      return min(here, min(here - down, here + up)) / max(here, max(here - down, here + up));
    };
    const Real share =
        max(least_share(w[0], below[0], above[0]),
            least_share(P::shock_sensor(w), P::shock_sensor(below), P::shock_sensor(above)));
    return steepness * max(Real(0.0), min(Real(1.0), 10.0 * share - 1.0));
  }

  Vectors below;
  Vectors above;
};

}  // namespace tacet
