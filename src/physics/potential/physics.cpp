#include "physics/potential/physics.hpp"

namespace tacet {
namespace {

using simd::Real;

Physics::Traits traits_in_potential(const Physics& gas, const PotentialLayout& at) {
  Physics::Traits traits = gas.traits();
  traits.parameters = at.fields - gas.variables();
  traits.source = true;
  traits.shadows = at.own;
  traits.followers = at.pull - gas.variables();
  return traits;
}

}  // namespace

InPotential::InPotential(std::shared_ptr<const Physics> gas, std::shared_ptr<const Physics> bare,
                         const Fluid& fluid)
    : Physics(gas->names(), traits_in_potential(*gas, {*gas, fluid})),
      gas_(std::move(gas)),
      bare_(std::move(bare)),
      at_(*gas_, fluid) {}

State InPotential::with_parameters(State of_gas, const State& parameters) const {
  std::copy(&parameters[variables()], parameters.data() + fields(), &of_gas[variables()]);
  return of_gas;
}

State InPotential::atmosphere_of(const State& q) const {
  State atmosphere;  // not cleared: the rest is never read
  std::copy_n(&q[at_.atmosphere], at_.own, atmosphere.begin());
  return atmosphere;
}

State InPotential::joined(const State& of_gas, const State& of_atmosphere,
                          const State& rest) const {
  State all = with_parameters(of_gas, rest);
  std::copy_n(of_atmosphere.begin(), at_.own, &all[at_.atmosphere]);
  return all;
}

State InPotential::to_primitive(const State& q) const {
  return joined(gas_->to_primitive(q), bare_->to_primitive(atmosphere_of(q)), q);
}

State InPotential::from_primitive(const State& w) const {
  return joined(gas_->from_primitive(w), bare_->from_primitive(atmosphere_of(w)), w);
}

State InPotential::wall(const State& q, int axis) const {
  return joined(gas_->wall(q, axis), bare_->wall(atmosphere_of(q), axis), q);
}

State InPotential::wall_in_flux(const State& q, int axis) const {
  return joined(gas_->wall_in_flux(q, axis), bare_->wall_in_flux(atmosphere_of(q), axis), q);
}

State InPotential::outflow(const State& face, const State& mean, int side) const {
  // An open side asks which way the gas flows, and the atmosphere must get the same answer.
  State at_rest = atmosphere_of(face);
  const int normal = Fluid::velocity + axis_of(side);
  if ((at_rest[normal] > 0) != (face[normal] > 0) || (at_rest[normal] < 0) != (face[normal] < 0))
    at_rest[normal] = face[normal] == 0 ? 0 : std::copysign(1e-100 * at_rest[0], face[normal]);
  State beyond = to_primitive(joined(gas_->outflow(face, mean, side),
                                     bare_->outflow(at_rest, atmosphere_of(mean), side), face));
  // The speed that the atmosphere gains there is an error, which no flux at rest would show.
  const double gained = beyond[at_.atmosphere + normal] - at_rest[normal] / at_rest[0];
  const double share = simd::largest(at_.nearness([&](int field) { return Real(face[field]); }));
  if (!at_.has_atmosphere({face.data(), 1}, 1) || !(share * std::abs(gained) > 0))
    return from_primitive(beyond);
  beyond[normal] -= share * gained;
  beyond[at_.atmosphere + normal] -= gained;
  return from_primitive(beyond);
}

State InPotential::source(const State& q) const {
  State rate{};
  for (int axis = 0; axis < dimension(); ++axis) {
    rate[Fluid::velocity + axis] = q[0] * q[at_.pull + axis];
    if (at_.fluid.has_energy())
      rate[at_.fluid.energy] += q[Fluid::velocity + axis] * q[at_.pull + axis];
  }
  return rate;
}

State InPotential::resting_slope(const State& w, int axis, const State& /*seen*/) const {
  State slope{};
  for (const int first : {0, at_.atmosphere})
    slope[first + at_.fluid.pressure()] = w[first] * w[at_.pull + axis] / at_.fluid.pressure_factor;
  return slope;
}

void InPotential::to_primitive(ConstFields q, int points, Fields w) const {
  gas_->to_primitive(q, points, w);
  bare_->to_primitive(atmosphere_in(q), points, atmosphere_in(w));
  for (int field = at_.counts; field < fields() && w.data != q.data; ++field)
    std::copy_n(q[field], points, w[field]);
}

void InPotential::from_primitive(ConstFields w, int points, Fields q) const {
  gas_->from_primitive(w, points, q);
  bare_->from_primitive(atmosphere_in(w), points, atmosphere_in(q));
  for (int field = at_.counts; field < fields() && w.data != q.data; ++field)
    std::copy_n(w[field], points, q[field]);
}

/// One over the time in which a gas falls through a cell.
TACET_KERNEL double InPotential::source_rate(ConstFields q, int points,
                                             const Point& inverse_width) const {
  Real most(0.0);
  simd::for_each_chunk(points, [&](auto chunk) {
    Real sum(0.0);
    for (int axis = 0; axis < dimension(); ++axis)
      sum += inverse_width[axis] * abs(chunk.load(q[at_.pull + axis]));
    most = max(most, sum);
  });
  return std::sqrt(simd::largest(most));
}

/// A free fall, which takes nothing from the heat.
TACET_KERNEL void InPotential::follow_source(ConstFields q, int points, double time,
                                             Fields later) const {
  for (int v = 0; v < variables() && later.data != q.data; ++v) std::copy_n(q[v], points, later[v]);
  simd::for_each_chunk(points, [&](auto chunk) {
    Real work(0.0);
    for (int axis = 0; axis < dimension(); ++axis) {
      const Real speed = time * chunk.load(q[at_.pull + axis]);
      const Real before = chunk.load(later[Fluid::velocity + axis]);
      const Real after = before + speed * chunk.load(later[0]);
      work += 0.5 * speed * (before + after);
      chunk.store(after, later[Fluid::velocity + axis]);
    }
    if (at_.fluid.has_energy())
      chunk.store(chunk.load(later[at_.fluid.energy]) + work, later[at_.fluid.energy]);
  });
}

TACET_KERNEL void InPotential::add_source(LaneStates q, int nodes, double weight,
                                          Lanes* sum) const {
  const int m = variables();
  const int d = dimension();
  const int energy = at_.fluid.energy;
  const Lanes* pull = q.material + at_.pull - m;
  for (int first = 0; first < nodes * m; first += m, pull += q.material_step) {
    Real work(0.0);
    for (int axis = 0, at = first + Fluid::velocity; axis < d; ++axis, ++at) {
      const Real g = weight * simd::load(pull[axis]);
      simd::store(simd::fused(g, simd::load(q.variables[first]), simd::load(sum[at])), sum[at]);
      work = simd::fused(g, simd::load(q.variables[at]), work);
    }
    if (energy >= 0) simd::store(simd::load(sum[first + energy]) + work, sum[first + energy]);
  }
}

std::shared_ptr<const Physics> in_potential(std::shared_ptr<const Physics> gas,
                                            std::shared_ptr<const Physics> bare,
                                            const Fluid& fluid) {
  return std::make_shared<InPotential>(std::move(gas), std::move(bare), fluid);
}

}  // namespace tacet
