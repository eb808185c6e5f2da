// The Riemann problems of one equation, for one vector of points.
#pragma once

#include "tacet/detail/pde.hpp"
#include "tacet/detail/physics.hpp"

namespace tacet {

/// The results for the left and the right side. They differ only if there is a B.
template <class P, class Vectors = typename P::Vectors>
std::array<Vectors, 2> numerical_flux(const P& pde, FluxChoice choice, int axis,
                                      const std::array<Vectors, 2>& q,
                                      const std::array<Vectors, 2>& f) {
  const Vectors flux =
      P::has_sharp_flux && choice.sharp
          ? pde.sharp_flux(q[0], f[0], q[1], f[1], axis, choice.shear, choice.damped)
          : pde.riemann(q[0], f[0], q[1], f[1], axis);
  std::array<Vectors, 2> results{flux, flux};
  if constexpr (P::has_product) {
    const Vectors jump = pde.jump_term(q[0], q[1], axis);
    for (int v = 0; v < P::variables; ++v) {
      results[0][v] += 0.5 * jump[v];
      results[1][v] -= 0.5 * jump[v];
    }
  }
  return results;
}

inline void note_jump(const FaceArrays& face, int variable, double jump) {
  for (double* of_cell : face.jumps) {
    if (of_cell != nullptr) of_cell[variable] = std::max(of_cell[variable], jump);
  }
}

/// Some points of one face.
template <class Chunk>
struct PartOfFace {
  [[nodiscard]] simd::Real load(int side, int field) const {
    return chunk.load(face.states[side] + field * points);
  }
  void store(simd::Real value, int side, int field) const {
    chunk.store(value, face.fluxes[side] + field * points);
  }
  void note(int variable, simd::Real jumps) const {
    note_jump(face, variable, simd::largest(jumps));
  }

  const FaceArrays& face;
  Chunk chunk;
  int points;
};

/// Two faces that each fill half a vector, as at p = 3 in 2D.
struct PairOfFaces {
  static constexpr int points = lane_count / 2;

  [[nodiscard]] simd::Real load(int side, int field) const {
    return simd::HalfChunk{field * points}.load(face.states[side], second.states[side]);
  }
  void store(simd::Real value, int side, int field) const {
    simd::HalfChunk{field * points}.store(value, face.fluxes[side], second.fluxes[side]);
  }
  void note(int variable, simd::Real jumps) const {
    const auto largest = simd::largest_of_halves(jumps);
    note_jump(face, variable, largest[0]);
    note_jump(second, variable, largest[1]);
  }

  const FaceArrays& face;
  const FaceArrays& second;
};

/// Reads and writes the fields in the order of `FaceFormat`.
template <int Axis, bool FluxOnly, class P, class Points>
void solve_between_faces(const P& pde, FluxChoice choice, const Points& points) {
  using Vectors = typename P::Vectors;
  constexpr int m = P::variables;
  const auto for_each_flux = [](int field, auto body) {
    simd::unrolled<m>([&](auto v) {
      if (!FluxOnly || P::flows(v, Axis)) body(v, field++);
    });
  };
  constexpr int left_out = FluxOnly ? m : 0;
  std::array q{P::template zero<Vectors>(), P::template zero<Vectors>()};
  std::array f = q;
  simd::unrolled<2>([&](auto side) {
    simd::unrolled<P::fields - left_out>(
        [&](auto field) { q[side][left_out + field] = points.load(side, field); });
    for_each_flux(P::fields - left_out + (FluxOnly ? 0 : choice.passive),
                  [&](int v, int field) { f[side][v] = points.load(side, field); });
  });
  std::array results = numerical_flux(pde, choice, Axis, q, f);
  if (!FluxOnly && (points.face.jumps[0] != nullptr || points.face.jumps[1] != nullptr)) {
    simd::unrolled<m>([&](auto v) {
      if (v != P::artificial) points.note(v, abs(q[1][v] - q[0][v]));
    });
    const auto physical = pde.physical(q[0]) && pde.physical(q[1]);
    for (Vectors& result : results)
      result[0] = select(physical, result[0], simd::Real(std::numeric_limits<double>::quiet_NaN()));
  }
  simd::unrolled<2>([&](auto side) {
    for_each_flux(0, [&](int v, int field) { points.store(results[side][v], side, field); });
  });
}

}  // namespace tacet
