// Diffusion through faces. A face state has its own side's flux, and the coefficients if they vary.
// The flux through a face is the mean of the two, plus one for the jump between the sides.
//
// For polynomials that is the symmetric interior penalty method. Finite volumes leave the slope
// along the normal out of their own flux, and so get the usual difference of two volumes.
#pragma once

#include "methods/kernels.hpp"
#include "physics/transport/differences.hpp"
#include "physics/transport/medium.hpp"
#include "physics/transport/sides.hpp"

namespace tacet {

template <class L>
class TransportOnFaces final : public FaceTerm {
  using Real = simd::Real;
  using Slots = typename L::Slots;

 public:
  TransportOnFaces(const L& law, const Medium& medium, const Physics& physics)
      : law_(law), medium_(medium), physics_(physics) {}

  [[nodiscard]] int face_fields() const override { return L::slots + (medium_.formulas ? 3 : 0); }
  [[nodiscard]] int flux_fields() const override { return L::slots; }  // those of the jump alone

  void describe_layer(const Basis& basis, const CellArrays& /*cell*/, int side, const Sites& layer,
                      Fields fields) const override {
    const Arrays arrays = arrays_of(basis.per_axis(), layer, axis_of(side));
    along(axis_of(side), [&](auto axis) { put_own_fluxes<axis>(arrays, layer, fields); });
    for (int k = 0; medium_.formulas && k < 3; ++k)
      std::copy_n(arrays.coefficients[k], layer.size, fields[L::slots + k]);
  }

  void add_inner_fluxes(const VolumeStep& step) const override {
    const int n = step.basis.per_axis();
    const Arrays arrays = arrays_of(n, step.start, -1);
    for (int normal = 0; normal < L::dimension; ++normal) {
      along(normal, [&](auto axis) {
        // As the kernel does, it also pairs the last volume of a line with the first of the next.
        const int neighbour = power(n, axis);
        const int faces = step.start.size - neighbour;
        put_own_fluxes<axis>(arrays, step.start, arrays.own);
        const Side lower{arrays.values, arrays.own, arrays.coefficients, 0.5};
        const Side upper{arrays.values + neighbour, arrays.own + neighbour,
                         arrays.coefficients + neighbour, 0.5};
        put_flux<axis>({lower, upper}, n * step.cell.inverse_width[axis], false, faces,
                       arrays.through);
        add_slots(arrays.through, faces, step.fluxes[2 * axis + 1]);
        add_slots(arrays.through, faces, step.fluxes[2 * axis] + neighbour);
      });
    }
  }

  /// Once the fluxes are in.
  void add_hoop_force(const VolumeStep& step) const {
    const Arrays arrays = arrays_of(step.basis.per_axis(), step.start, -1);
    double* momentum = step.next[Fluid::velocity];
    for_each_site(
        arrays, step.start,
        [&](auto chunk, const auto& w, const auto& slope, const auto& of, Real curvature) {
          chunk.store(
              chunk.load(momentum) + step.cell.dt * law_.hoop_force(w, slope, of, curvature),
              momentum);
        });
  }

  void find_flux(const Basis& face, int axis, const FaceArrays& arrays, int first,
                 Fields added) const override {
    const int points = face.points();
    const auto room = scratch<4>(points);
    const std::array<double, 2>& widths = arrays.inverse_width;
    std::array<Side, 2> sides;
    for (const int i : {0, 1}) {
      sides[i] = side_of({arrays.states[i], points}, first, room[i]);
      sides[i].share = widths[i] == 0       ? 0
                       : widths[1 - i] == 0 ? 1
                                            : 0.5;  // a polynomial beside volumes has no say
    }
    const double sum = widths[0] + widths[1];
    const double inverse_distance =
        face.is_polynomial()
            ? penalty(face) * sum / 2
            : face.per_axis() *
                  (widths[0] * widths[1] > 0 ? 2 * widths[0] * widths[1] / sum : 2 * sum);
    along(axis, [&](auto normal) {
      put_flux<normal>(sides, inverse_distance, face.is_polynomial(), points, room[2]);
    });
    hand_over(face, room[2], added);
  }

  /// A value that the side holds is mirrored about. One that it leaves free has no flux.
  void find_flux(const Kernels& kernels, const BoundaryArrays& boundary, int first,
                 Fields added) const override {
    const Basis& face = kernels.face_basis();
    const int points = face.points();
    const int axis = axis_of(boundary.side);
    const auto room = scratch<5>(points);
    const Side inside = side_of({boundary.face_state, points}, first, room[0]);
    const Fields image = room[1];
    const Fields own = room[2];
    for (int point = 0; point < points; ++point) {
      const HeldValues held =
          values_held(medium_, physics_, kernels.boundary_samples(), boundary, point);
      double work = 0;
      double heat = inside.own[L::heat][point];
      for (int s = 0; s < L::slots; ++s) {
        const double value = inside.values[s][point];
        const std::optional<double> wanted = s < L::heat     ? held.primitives[law_.variable(s)]
                                             : law_.conducts ? held.temperature
                                                             : std::nullopt;
        image[s][point] = 2 * wanted.value_or(value) - value;
        own[s][point] = s == L::heat ? work + (wanted ? heat : 0)
                        : wanted     ? inside.own[s][point]
                                     : 0;
        heat -= value * inside.own[s][point];
        work += wanted.value_or(0) * own[s][point];
      }
    }
    std::array<Side, 2> sides{Side{inside.values, own, inside.coefficients, 0.5},
                              Side{image, own, inside.coefficients, 0.5}};
    if (!is_upper(boundary.side)) std::swap(sides[0], sides[1]);
    const double inverse_distance =
        (face.is_polynomial() ? penalty(face) : face.per_axis()) * boundary.inverse_width[axis];
    along(axis, [&](auto normal) {
      put_flux<normal>(sides, inverse_distance, face.is_polynomial(), points, room[3]);
    });
    hand_over(face, room[3], added);
  }

 private:
  struct Side {
    ConstFields values;
    ConstFields own;  ///< Flux.
    ConstFields coefficients;
    double share;
  };

  /// For the volumes of a cell or a layer.
  struct Arrays {
    Fields values;
    Fields coefficients;
    std::array<Fields, L::dimension> slopes;
    Fields own;
    Fields through;  ///< With room for the flux of the jump.
  };

  /// Times the width. Half as much is the least that is stable, and more shortens the step.
  static double penalty(const Basis& face) { return 0.6 * face.per_axis() * (face.per_axis() - 1); }

  template <class Body>
  static void along(int axis, Body body) {
    simd::unrolled<L::dimension>([&](auto normal) {
      if (normal == axis) body(normal);
    });
  }

  template <int Number>
  [[nodiscard]] std::array<Fields, Number> scratch(int points) const {
    thread_local Buffer buffer;
    const std::ptrdiff_t size =
        std::max(2 * L::slots, physics_.fields()) * static_cast<std::ptrdiff_t>(points);
    double* next = buffer.at_least(Number * size);
    std::array<Fields, Number> arrays;
    for (Fields& array : arrays) array = {std::exchange(next, next + size), points};
    return arrays;
  }

  template <class Chunk>
  static Slots load(Chunk chunk, ConstFields array) {
    Slots slots;
    simd::unrolled<L::slots>([&](auto s) { slots[s] = chunk.load(array[s]); });
    return slots;
  }

  template <class Chunk>
  [[nodiscard]] Coefficients coefficients(Chunk chunk, ConstFields array) const {
    return medium_.formulas
               ? Coefficients{chunk.load(array[0]), chunk.load(array[1]), chunk.load(array[2])}
               : medium_.everywhere();
  }

  /// `values` may be the primitives.
  TACET_KERNEL void put_values(ConstFields primitive, int points, Fields values) const {
    simd::for_each_chunk(points, [&](auto chunk) {
      const Slots w = law_.values([&](int v) { return chunk.load(primitive[v]); });
      simd::unrolled<L::slots>([&](auto s) { chunk.store(w[s], values[s]); });
    });
  }

  [[nodiscard]] Side side_of(ConstFields face_state, int first, Fields room) const {
    const auto points = static_cast<int>(face_state.stride);
    physics_.to_primitive(face_state, points, room);
    put_values(room, points, room);
    return {room, {face_state[first], points}, {face_state[first + L::slots], points}, 0};
  }

  /// A layer has no slopes along its `normal`.
  [[nodiscard]] Arrays arrays_of(int n, const Sites& sites, int normal) const {
    const auto room = scratch<4 + L::dimension>(sites.size);
    Arrays arrays{room[0], room[1], {}, room[2], room[3]};
    put_values(sites.primitive, sites.size, arrays.values);
    const Medium::AtPoints found = medium_.at(physics_, sites, normal < 0);
    simd::for_each_chunk(medium_.formulas ? sites.size : 0, [&](auto chunk) {
      for (int k = 0; k < 3; ++k)
        chunk.store(found[chunk.first / lane_count][k], arrays.coefficients[k]);
    });
    for (int axis = 0, run = 1; axis < L::dimension; ++axis) {
      arrays.slopes[axis] = room[4 + axis];
      if (axis == normal) std::fill_n(room[4 + axis].data, L::slots * sites.size, 0.0);
      if (axis != normal)
        put_differences(arrays.values.data, L::slots * sites.size, n, std::exchange(run, run * n),
                        n * sites.inverse_width[axis], room[4 + axis].data);
    }
    return arrays;
  }

  template <class Body>
  void for_each_site(const Arrays& arrays, const Sites& sites, Body body) const {
    simd::for_each_chunk(sites.size, [&](auto chunk) {
      typename L::Gradient slope;
      simd::unrolled<L::dimension>(
          [&](auto axis) { slope[axis] = load(chunk, arrays.slopes[axis]); });
      const Real curvature =
          law_.power > 0
              ? 1.0 / (sites.lower[0] + chunk.load(sites.in_cell[0]) / sites.inverse_width[0])
              : Real(0.0);
      body(chunk, load(chunk, arrays.values), slope, coefficients(chunk, arrays.coefficients),
           curvature);
    });
  }

  template <int Axis>
  TACET_KERNEL void put_own_fluxes(const Arrays& arrays, const Sites& sites, Fields own) const {
    for_each_site(arrays, sites,
                  [&](auto chunk, const auto& w, auto slope, const auto& of, Real curvature) {
                    slope[Axis].fill(Real(0.0));
                    const Slots f = law_.template flux<Axis>(w, slope, of, curvature);
                    simd::unrolled<L::slots>([&](auto s) { chunk.store(f[s], own[s]); });
                  });
  }

  /// Writes the whole flux of each slot, and then that of the jump alone.
  template <int Axis>
  TACET_KERNEL void put_flux(const std::array<Side, 2>& sides, double inverse_distance,
                             bool takes_larger, int points, Fields result) const {
    simd::for_each_chunk(points, [&](auto chunk) {
      Coefficients of = coefficients(chunk, sides[0].coefficients);
      const Coefficients other = coefficients(chunk, sides[1].coefficients);
      for (int k = 0; k < 3; ++k)
        of[k] = takes_larger ? max(of[k], other[k])
                             : sides[0].share * of[k] + sides[1].share * other[k];
      const Slots jump = law_.template flux_between<Axis>(load(chunk, sides[0].values),
                                                          load(chunk, sides[1].values), of);
      simd::unrolled<L::slots>([&](auto s) {
        chunk.store(sides[0].share * chunk.load(sides[0].own[s]) +
                        sides[1].share * chunk.load(sides[1].own[s]) + inverse_distance * jump[s],
                    result[s]);
        chunk.store(jump[s], result[L::slots + s]);
      });
    });
  }

  TACET_KERNEL void add_slots(ConstFields slots, int points, Fields flux) const {
    for (int s = 0; s < L::slots && law_.variable(s) >= 0; ++s) {
      double* to = flux[law_.variable(s)];
      simd::for_each_chunk(
          points, [&](auto chunk) { chunk.store(chunk.load(to) + chunk.load(slots[s]), to); });
    }
  }

  void hand_over(const Basis& face, ConstFields result, Fields added) const {
    const int m = physics_.variables();
    std::fill_n(added.data, m * face.points(), 0.0);
    add_slots(result, face.points(), added);
    if (face.is_polynomial()) std::copy_n(result[L::slots], L::slots * face.points(), added[m]);
  }

  L law_;
  const Medium& medium_;
  const Physics& physics_;
};

}  // namespace tacet
