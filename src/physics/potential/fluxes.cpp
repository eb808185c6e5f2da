// The atmosphere meets its neighbour's on each face, as the gas does. What that flux has more than
// each side's own is an error. The own fluxes of mass and energy are 0, so both stay conserved.
#include "physics/potential/physics.hpp"
#include "support/buffer.hpp"

namespace tacet {
namespace {

using simd::Real;

template <int Arrays>
std::array<Fields, Arrays> room_for(int fields, int points) {
  thread_local Buffer scratch;
  double* next = scratch.at_least(static_cast<std::size_t>(Arrays) * fields * points);
  std::array<Fields, Arrays> arrays;
  for (Fields& array : arrays) array = {std::exchange(next, next + fields * points), points};
  return arrays;
}

}  // namespace

/// On one face, from the states before the fluxes take their place.
struct InPotential::Errors {
  Errors(const PotentialLayout& at, int variables, int axis,
         const std::array<ConstFields, 2>& states, int points) {
    const auto room = room_for<7>(2 * variables, points);
    own = {room[0], room[1]};
    results = {room[2], room[3]};
    fractions = {room[4], room[5]};
    share = room[6].data;
    for (const Fields& flux : own) std::fill_n(flux.data, at.own * points, 0.0);
    simd::for_each_chunk(points, [&](auto chunk) {
      Real nearness(1.0);
      for (const int side : {0, 1}) {
        const auto q = [&](int field) { return chunk.load(states[side][field]); };
        nearness = min(nearness, at.nearness(q));
        for (int t = at.own; t < variables; ++t) chunk.store(q(t) / q(0), fractions[side][t]);
        if (!at.fluid.has_field()) continue;
        const int field = at.atmosphere + at.fluid.field;
        for (int i = 0; i < 3; ++i)
          chunk.store(-q(field + axis) * q(field + i), own[side][Fluid::velocity + i]);
        chunk.store(q(field + axis), own[side][at.fluid.field + 3]);
      }
      chunk.store(nearness, share);
    });
  }

  /// The flux of each side at rest. The caller writes the normal stress.
  std::array<Fields, 2> own;
  std::array<Fields, 2> results;  ///< The flux between the atmospheres, with room for a face state.
  std::array<Fields, 2> fractions;
  double* share;
};

/// A tracer keeps its fraction of the mass that is taken out.
TACET_KERNEL void InPotential::take_out(const Errors& errors, const std::array<Fields, 2>& fluxes,
                                        int points) const {
  simd::for_each_chunk(points, [&](auto chunk) {
    const Real mass = chunk.load(errors.results[0][0]);
    const Real share = chunk.load(errors.share);
    const auto counts = share > Real(0.0) &&
                        abs(mass) < Real(1e300);  // an atmosphere too may be unphysical on a face
    for (int v = 0; v < variables(); ++v) {
      std::array<Real, 2> result;
      for (const int side : {0, 1}) {
        const Real error =
            v < at_.own ? chunk.load(errors.results[side][v]) - chunk.load(errors.own[side][v])
                        : mass * select(mass > Real(0.0), chunk.load(errors.fractions[0][v]),
                                        chunk.load(errors.fractions[1][v]));
        result[side] = chunk.load(fluxes[side][v]) - select(counts, share * error, Real(0.0));
      }
      for (const int side : {0, 1}) chunk.store(result[side], fluxes[side][v]);
    }
  });
}

void InPotential::solve_riemann(int axis, FluxChoice choice, const RiemannSide& left,
                                const RiemannSide& right, int points) const {
  if (!at_.has_atmosphere(left.state, points) || !at_.has_atmosphere(right.state, points))
    return gas_->solve_riemann(axis, choice, left, right, points);
  const Errors errors(at_, variables(), axis, {left.state, right.state}, points);
  std::copy_n(left.state[at_.stress_on_face()], points, errors.own[0][Fluid::velocity + axis]);
  std::copy_n(right.state[at_.stress_on_face()], points, errors.own[1][Fluid::velocity + axis]);
  bare_->solve_riemann(axis, choice, {atmosphere_in(left.state), errors.results[0]},
                       {atmosphere_in(right.state), errors.results[1]}, points);
  gas_->solve_riemann(axis, choice, left, right, points);
  take_out(errors, {left.result, right.result}, points);
}

TACET_KERNEL void InPotential::solve_riemann(int axis, FluxChoice choice,
                                             std::span<const FaceArrays> faces, int points) const {
  FluxChoice with_parameters = choice;
  with_parameters.passive += traits().parameters;
  for (const FaceArrays& face : faces) {
    const std::array<ConstFields, 2> states{{{face.states[0], points}, {face.states[1], points}}};
    if (!at_.has_atmosphere(states[0], points) || !at_.has_atmosphere(states[1], points)) {
      gas_->solve_riemann(axis, with_parameters, {&face, 1}, points);
      continue;
    }
    const Errors errors(at_, variables(), axis, states, points);
    const int normal = Fluid::velocity + axis;
    for (const int side : {0, 1}) {
      // A polynomial's flux on a face is not that of its state there. The atmosphere's differs
      // alike.
      simd::for_each_chunk(points, [&](auto chunk) {
        const auto stress = [&](int first) {
          return at_.normal_stress([&](int v) { return chunk.load(states[side][first + v]); },
                                   axis);
        };
        chunk.store(
            chunk.load(states[side][fields() + normal]) - (stress(0) - stress(at_.atmosphere)),
            errors.own[side][normal]);
      });
      std::copy_n(
          errors.own[side].data, at_.own * points,
          std::copy_n(states[side][at_.atmosphere], at_.own * points, errors.results[side].data));
    }
    const std::array results{errors.results[0].data, errors.results[1].data};
    const FaceArrays at_rest{{results[0], results[1]}, results, {}, {}, {}};
    bare_->solve_riemann(axis, choice, {&at_rest, 1}, points);
    gas_->solve_riemann(axis, with_parameters, {&face, 1}, points);
    take_out(errors, {Fields{face.fluxes[0], points}, {face.fluxes[1], points}}, points);
  }
}

/// That of the volume's centre, continued over a distance with its true slope. So the two faces of
/// a volume hold exactly the weight that the source gives it.
TACET_KERNEL void InPotential::put_stress(ConstFields primitive, int axis, double offset,
                                          int points, Fields face) const {
  simd::for_each_chunk(points, [&](auto chunk) {
    const auto w = [&](int field) { return chunk.load(primitive[field]); };
    Real stress = at_.fluid.pressure_factor * w(at_.atmosphere + at_.fluid.pressure());
    for (int i = 0; i < 3 && at_.fluid.has_field(); ++i)
      stress += (i == axis ? -0.5 : 0.5) * w(at_.atmosphere + at_.fluid.field + i) *
                w(at_.atmosphere + at_.fluid.field + i);
    chunk.store(
        stress + offset * (w(at_.atmosphere) * w(at_.pull + axis) - w(at_.imbalance + axis)),
        face[at_.stress_on_face()]);
  });
}

namespace {

/// The acceleration that would hold the atmosphere at rest, along some axes.
TACET_KERNEL void add_support(const PotentialLayout& at, ConstFields w, std::bitset<3> axes,
                              int points, Fields rate) {
  for (int axis = 0; axis < at.fields - at.pull; ++axis) {
    simd::for_each_chunk(axes[axis] ? points : 0, [&](auto chunk) {
      const Real support = chunk.load(w[at.pull + axis]) -
                           chunk.load(w[at.imbalance + axis]) / chunk.load(w[at.atmosphere]);
      chunk.store(chunk.load(rate[Fluid::velocity + axis]) + support, rate[Fluid::velocity + axis]);
    });
  }
}

TACET_KERNEL void add_pull(const PotentialLayout& at, ConstFields w, int points, Fields rate) {
  for (int axis = 0; axis < at.fields - at.pull; ++axis) {
    double* of_velocity = rate[Fluid::velocity + axis];
    simd::for_each_chunk(points, [&](auto chunk) {
      chunk.store(chunk.load(of_velocity) + chunk.load(w[at.pull + axis]), of_velocity);
    });
  }
}

}  // namespace

SensorRange InPotential::hancock(const HancockStep& step, int points) const {
  const ConstFields w = step.grid.primitive;
  const Fields rate = room_for<1>(variables(), points)[0];
  HancockStep own = step;
  own.drift = rate;
  const bool has_atmosphere = at_.has_atmosphere(w, points);
  for (int side = 0; side < 2 * dimension(); ++side)
    std::fill_n(step.faces[side][at_.counts], points, has_atmosphere ? 1 : 0);
  std::fill_n(rate.data, variables() * points, 0.0);
  for (int v = 0; v < variables() && step.drift.data != nullptr; ++v)
    std::copy_n(step.drift[v], points, rate[v]);
  add_pull(at_, w, points, rate);
  const SensorRange sensed = gas_->hancock(own, points);
  if (!has_atmosphere) return sensed;
  std::fill_n(rate.data, at_.own * points, 0.0);
  add_support(at_, w, std::bitset<3>().set(), points, rate);
  own.grid.primitive = atmosphere_in(w);
  for (Fields& face : own.faces) face = atmosphere_in(face);
  bare_->hancock(own, points);
  for (int side = 0; side < 2 * dimension(); ++side)
    put_stress(w, axis_of(side),
               (is_upper(side) ? 0.5 : -0.5) / step.grid.inverse_width[axis_of(side)], points,
               step.faces[side]);
  return sensed;
}

/// A face state has no room for the atmosphere's drift. So that is taken out of the gas's own.
TACET_KERNEL void InPotential::drift(const SubcellGrid& layer, int points, Fields rate) const {
  gas_->drift(layer, points, rate);
  add_pull(at_, layer.primitive, points, rate);
  if (!at_.has_atmosphere(layer.primitive, points)) return;
  const Fields error = room_for<1>(at_.own, points)[0];
  SubcellGrid of_atmosphere = layer;
  of_atmosphere.primitive = atmosphere_in(layer.primitive);
  bare_->drift(of_atmosphere, points, error);
  std::bitset<3> along_layer;
  for (int axis = 0; axis < dimension(); ++axis) along_layer[axis] = layer.inverse_width[axis] > 0;
  add_support(at_, layer.primitive, along_layer, points, error);
  simd::for_each_chunk(points, [&](auto chunk) {
    const Real share = at_.nearness([&](int field) { return chunk.load(layer.primitive[field]); });
    for (int v = 0; v < at_.own; ++v)
      chunk.store(
          chunk.load(rate[v]) - select(share > Real(0.0), share * chunk.load(error[v]), Real(0.0)),
          rate[v]);
  });
}

SensorRange InPotential::hancock(const HancockEdge& edge, int points) const {
  const SensorRange sensed = gas_->hancock(edge, points);
  for (int field = at_.atmosphere; field < fields(); ++field) {
    for (const Fields& face : {edge.outward, edge.inward})
      std::copy_n(edge.edge[field], points, face[field]);
  }
  if (!at_.has_atmosphere(edge.edge, points)) return sensed;
  const auto [w, rate] = room_for<2>(fields(), points);
  to_primitive(edge.edge, points, w);
  const int axis = axis_of(edge.side);
  std::fill_n(rate.data, at_.own * points, 0.0);
  add_support(at_, w, 1 << axis, points, rate);
  HancockEdge own = edge;
  own.drift = rate;
  for (ConstFields* layer : {&own.inner, &own.edge, &own.beyond}) *layer = atmosphere_in(*layer);
  for (Fields* face : {&own.outward, &own.inward}) *face = atmosphere_in(*face);
  if (!at_.has_atmosphere(edge.beyond, points))
    own.beyond = edge.beyond;  // its own may be of no use
  bare_->hancock(own, points);
  const double outwards =
      edge.inverse_width > 0 ? (is_upper(edge.side) ? 0.5 : -0.5) / edge.inverse_width : 0;
  put_stress(w, axis, outwards, points, edge.outward);
  put_stress(w, axis, -outwards, points, edge.inward);
  return sensed;
}

}  // namespace tacet
