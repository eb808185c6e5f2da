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

/// Raises the values in a cell's row to those of a vector. Rows are padded to whole vectors.
template <class Chunk>
void raise_to(simd::Real jumps, Chunk chunk, const FaceArrays& face) {
  for (double* of_cell : face.jumps) {
    if (of_cell != nullptr) chunk.store(max(jumps, chunk.load(of_cell)), of_cell);
  }
}

/// A vector for each variable, whose lanes are points of a face. One of zeros follows, for the rest
/// of a row.
template <class P>
using Jumps = std::array<simd::Real, P::variables + 1>;

template <std::size_t Size>
void note_jumps(const std::array<simd::Real, Size>& jumps, const FaceArrays& face) {
  for (int first = 0; first + 1 < static_cast<int>(Size); first += lane_count)
    raise_to(simd::reduce_each(jumps, first, simd::larger), simd::FullChunk{first}, face);
}

/// The same for a `PairOfFaces`.
template <std::size_t Size>
void note_jumps(const std::array<simd::Real, Size>& jumps, const FaceArrays& face,
                const FaceArrays& second) {
  constexpr int half = lane_count / 2;
  for (int first = 0; first + 1 < static_cast<int>(Size); first += half) {
    const simd::Real both = simd::reduce_each<half>(jumps, first, simd::larger);
    raise_to(both, simd::HalfChunk{first}, face);
    raise_to(simd::shuffled(both, [](int i) { return i | half; }), simd::HalfChunk{first}, second);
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

  const FaceArrays& face;
  const FaceArrays& second;
};

/// Reads and writes the fields in the order of `FaceFormat`. For a limiter, it raises `jumps`.
template <int Axis, bool FluxOnly, class P, class Points>
void solve_between_faces(const P& pde, FluxChoice choice, const Points& points, Jumps<P>& jumps) {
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
  // First, so that every flux can share its divisions.
  const auto physical = pde.physical(q[0]) && pde.physical(q[1]);
  std::array results = numerical_flux(pde, choice, Axis, q, f);
  if (!FluxOnly && points.face.notes_jumps()) {
    simd::unrolled<m>([&](auto v) {
      if (v != P::artificial) jumps[v] = max(abs(q[1][v] - q[0][v]), jumps[v]);
    });
    for (Vectors& result : results)
      result[0] = select(physical, result[0], simd::Real(std::numeric_limits<double>::quiet_NaN()));
  }
  simd::unrolled<2>([&](auto side) {
    for_each_flux(0, [&](int v, int field) { points.store(results[side][v], side, field); });
  });
}

}  // namespace tacet
