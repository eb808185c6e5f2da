// The slopes of finite volumes, as changes across one volume.
#pragma once

#include "tacet/detail/physics.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

template <class T>
T minmod(T a, T b) {
  return max(T(0.0), min(a, b)) + min(T(0.0), max(a, b));
}

/// The central slope, but at most `most` times each of the two differences.
template <class T>
T limited_slope(T below, T above, const std::array<T, 2>& most) {
  const T down = most[0] * below;
  const T up = most[1] * above;
  return min(max(0.5 * (below + above), min(max(down, up), T(0.0))), max(min(down, up), T(0.0)));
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
    const Real factor = steepness_at(w, steepness);
    const std::array bounds{min(factor, Real(most[0])), min(factor, Real(most[1]))};
    Vectors result;
    if (pde.source_is_on() && inverse_width > 0) {
      const Vectors rest = at_rest(pde, w, axis, inverse_width);
      simd::unrolled<P::fields>([&](auto f) {
        result[f] = rest[f] + limited_slope(below[f] - rest[f], above[f] - rest[f], bounds);
      });
    } else {
      simd::unrolled<P::fields>(
          [&](auto f) { result[f] = limited_slope(below[f], above[f], bounds); });
    }
    return result;
  }

  /// The part of the slope that holds the source.
  [[nodiscard]] Vectors at_rest(const P& pde, const Vectors& w, int axis,
                                double inverse_width) const {
    Vectors seen;
    simd::unrolled<P::fields>(
        [&](auto f) { seen[f] = 0.5 * inverse_width * (below[f] + above[f]); });
    const Vectors per_length = pde.resting_slope(w, axis, seen);
    auto result = P::template zero<Vectors>();
    simd::unrolled<P::variables>([&](auto v) {
      const Real resting = per_length[v] * (1 / inverse_width);
      const Real down = supported(below[v], resting);
      const Real up = supported(above[v], resting);
      result[v] = down + up - minmod(down, up);  // the larger
    });
    return result;
  }

  /// Slopes flatten where both the density and the sensor vary five- to tenfold. With them, streams
  /// that collide in one volume would pile up there, and no shock would ever leave it.
  [[nodiscard]] Real steepness_at(const Vectors& w, double steepness) const {
    if (!P::has_shock_sensor || steepness == 0) return Real(steepness);
    const auto extremes = [](Real here, Real down, Real up) {
      return std::array{min(here, min(here - down, here + up)),
                        max(here, max(here - down, here + up))};
    };
    const auto density = extremes(w[0], below[0], above[0]);
    if (all(density[0] > 0.25 * density[1])) return Real(steepness);  // saves the divisions
    const auto sensor =
        extremes(P::shock_sensor(w), P::shock_sensor(below), P::shock_sensor(above));
    const Real share = max(density[0] / density[1], sensor[0] / sensor[1]);
    return steepness * max(Real(0.0), min(Real(1.0), 10.0 * share - 1.0));
  }

  Vectors below;
  Vectors above;
};

}  // namespace tacet
