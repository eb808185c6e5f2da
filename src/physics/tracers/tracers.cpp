#include "physics/tracers/tracers.hpp"

#include "methods/ader/lines.hpp"
#include "methods/limiter/subcells.hpp"
#include "support/buffer.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

using simd::Real;

Description names_with(Description gas, const std::vector<std::string>& tracers) {
  for (std::vector<std::string>* names : {&gas.conserved, &gas.primitive})
    names->insert(names->end(), tracers.begin(), tracers.end());
  gas.point_source.at(0).defaults.resize(gas.conserved.size());
  return gas;
}

Physics::Traits traits_with(Physics::Traits traits, int tracers) {
  traits.passive = tracers;
  for (int t = 0; t < tracers; ++t, ++traits.variables) {
    for (int axis = 0; axis < traits.dimension; ++axis) traits.flows[axis].set(traits.variables);
  }
  return traits;
}

/// This thread's arrays for some values of a batch.
template <int Arrays>
std::array<Lanes*, Arrays> scratch_lanes(int size) {
  thread_local std::vector<Lanes> scratch;
  scratch.resize(std::max(count(scratch), Arrays * size));
  std::array<Lanes*, Arrays> arrays{};
  for (int i = 0; i < Arrays; ++i) arrays[i] = scratch.data() + i * size;
  return arrays;
}

class WithTracers final : public Physics {
 public:
  WithTracers(std::shared_ptr<const Physics> gas, const std::vector<std::string>& tracers,
              std::shared_ptr<const TracerLimits> limits)
      : Physics(names_with(gas->names(), tracers), traits_with(gas->traits(), count(tracers))),
        gas_(std::move(gas)),
        limits_(std::move(limits)),
        g_(gas_->variables()),
        m_(variables()) {}

  [[nodiscard]] State to_primitive(const State& q) const override {
    return joined(gas_->to_primitive(q), q, 1 / q[0]);
  }
  [[nodiscard]] State from_primitive(const State& w) const override {
    return joined(gas_->from_primitive(w), w, w[0]);
  }
  [[nodiscard]] State flux(const State& q, int axis) const override {
    return joined(gas_->flux(q, axis), q, q[1 + axis] / q[0]);
  }
  [[nodiscard]] State product(const State& /*q*/, const State& /*slope*/,
                              int /*axis*/) const override {
    return {};
  }
  [[nodiscard]] State source(const State& q) const override {
    return joined(gas_->source(q), q, 0);
  }
  [[nodiscard]] State resting_slope(const State& w, int axis, const State& seen) const override {
    return joined(gas_->resting_slope(w, axis, seen), w, 0);
  }
  [[nodiscard]] State point_source(const State& /*q*/,
                                   std::span<const double> strength) const override {
    State rate{};
    std::ranges::copy(strength, rate.begin());
    return rate;
  }
  [[nodiscard]] State scale(const State& near, const State& anywhere) const override {
    return joined(gas_->scale(near, anywhere), anywhere, 1);
  }
  [[nodiscard]] State wall(const State& q, int axis) const override {
    return joined(gas_->wall(q, axis), q, 1);
  }
  [[nodiscard]] State wall_in_flux(const State& q, int axis) const override {
    return joined(gas_->wall_in_flux(q, axis), q, 1);
  }
  [[nodiscard]] State free_surface(const State& q, int axis) const override {
    return joined(gas_->free_surface(q, axis), q, 1);
  }
  [[nodiscard]] State outflow(const State& face, const State& mean, int side) const override {
    const State beyond = gas_->outflow(face, mean, side);
    return joined(beyond, mean, beyond[0] / mean[0]);
  }

  TACET_CPU_KERNEL void to_primitive(ConstFields q, int points, Fields w) const override {
    for_each_tracer(
        points, [&](int t, auto chunk) { chunk.store(chunk.load(q[t]) / chunk.load(q[0]), w[t]); });
    gas_->to_primitive(q, points, w);
  }

  TACET_CPU_KERNEL void from_primitive(ConstFields w, int points, Fields q) const override {
    for_each_tracer(
        points, [&](int t, auto chunk) { chunk.store(chunk.load(w[t]) * chunk.load(w[0]), q[t]); });
    gas_->from_primitive(w, points, q);
  }

  [[nodiscard]] TACET_CPU_KERNEL bool physical(ConstFields q, int points) const override {
    Real sum(0.0);
    for_each_tracer(points, [&](int t, auto chunk) { sum += chunk.load(q[t]); });
    return std::isfinite(simd::sum(sum)) && gas_->physical(q, points);
  }

  [[nodiscard]] double signal_rate(ConstFields q, int points,
                                   const Point& inverse_width) const override {
    return unless_unphysical(q, points, gas_->signal_rate(q, points, inverse_width));
  }

  TACET_CPU_KERNEL double survey(const double* q, std::span<const double> weights,
                                 const Point& inverse_width, double* means,
                                 double* bounds) const override {
    const int points = count(weights);
    double rate = gas_->survey(q, weights, inverse_width, means, bounds);
    if (bounds != nullptr) std::copy_backward(bounds + g_, bounds + 2 * g_, bounds + m_ + g_);
    for (int t = g_; t < m_; ++t) {
      Real sum(0.0);
      simd::for_each_chunk(points, [&](auto chunk) {
        sum += chunk.load_or_zero(weights.data()) * chunk.load(q + t * points);
      });
      means[t] = simd::sum(sum);
      if (!std::isfinite(means[t])) rate = std::numeric_limits<double>::infinity();
      if (bounds != nullptr) bounds[t] = bounds[m_ + t] = 0;  // the limiter does not judge them
    }
    return rate;
  }

  [[nodiscard]] double source_rate(ConstFields q, int points,
                                   const Point& inverse_width) const override {
    return gas_->source_rate(q, points, inverse_width);
  }
  [[nodiscard]] double energy(ConstFields q, std::span<const double> weights) const override {
    return gas_->energy(q, weights);
  }

  /// A tracer follows the gas's numerical flux of mass, with the fraction from upstream.
  TACET_CPU_KERNEL void solve_riemann(int axis, FluxChoice choice, const RiemannSide& left,
                                      const RiemannSide& right, int points) const override {
    for_each_tracer(points, [&](int t, auto chunk) {  // before the densities are overwritten
      for (const RiemannSide* side : {&left, &right})
        chunk.store(chunk.load(side->state[t]) / chunk.load(side->state[0]), side->result[t]);
    });
    gas_->solve_riemann(axis, choice, left, right, points);
    simd::for_each_chunk(points, [&](auto chunk) {
      carry(chunk, {left.result, right.result}, [&](int t, Real mass) {
        return select(mass > Real(0.0), chunk.load(left.result[t]), chunk.load(right.result[t]));
      });
    });
  }

  /// Face by face, as several may share the room for a result that nobody wants.
  TACET_CPU_KERNEL void solve_riemann(int axis, FluxChoice choice,
                                      std::span<const FaceArrays> faces,
                                      int points) const override {
    struct Side {
      Real fraction;
      Real excess;  ///< The mean flux over a step is not the product of two means.
    };
    thread_local std::vector<Side> kept;
    const int fluxes = m_ + choice.passive;
    choice.passive += m_ - g_;
    for (const FaceArrays& face : faces) {
      kept.clear();
      simd::for_each_chunk(points, [&](auto chunk) {
        for (int i = 2 * g_; i < 2 * m_; ++i) {
          const auto at = [&](int field) {
            return chunk.load(face.states[i % 2] + field * points);
          };
          const Real fraction = at(i / 2) / at(0);
          kept.push_back({fraction, at(fluxes + i / 2) - fraction * at(fluxes)});
        }
      });
      gas_->solve_riemann(axis, choice, {&face, 1}, points);
      const Side* next = kept.data();
      simd::for_each_chunk(points, [&](auto chunk) {
        carry(chunk, {Fields{face.fluxes[0], points}, {face.fluxes[1], points}},
              [&](int /*t*/, Real mass) {
                const Side& left = *next++;
                const Side& right = *next++;
                const auto from_left = mass > Real(0.0);
                const Real per_mass = select(abs(mass) > Real(1e-150), 1.0 / mass, Real(0.0));
                return select(from_left, left.fraction, right.fraction) +
                       per_mass * select(from_left, left.excess, right.excess);
              });
      });
    }
  }

  SensorRange hancock(const HancockStep& step, int points) const override {
    const SensorRange sensed = gas_->hancock(step, points);
    hancock_of_tracers(*this, step, points);
    return sensed;
  }
  SensorRange hancock(const HancockEdge& edge, int points) const override {
    const SensorRange sensed = gas_->hancock(edge, points);
    hancock_of_tracers(*this, edge, points);
    return sensed;
  }
  void drift(const SubcellGrid& layer, int points, Fields rate) const override {
    gas_->drift(layer, points, rate);
    drift_of_tracers(*this, layer, points, rate);
  }
  void follow_source(ConstFields q, int points, double time, Fields later) const override {
    gas_->follow_source(q, points, time, later);
    for (int t = g_; t < m_ && later.data != q.data; ++t) std::copy_n(q[t], points, later[t]);
  }

  void to_primitive(const Lanes* q, int nodes, int step, Lanes* w) const override {
    gas_->to_primitive(q, nodes, step, w);
    for (int at = 0; at < nodes * step; at += step) {
      const Real specific_volume = 1.0 / simd::load(q[at]);
      for (int t = at + g_; t < at + m_; ++t) simd::store(specific_volume * simd::load(q[t]), w[t]);
    }
  }

  void differentiate_flux(int axis, LaneOperator slope, LaneStates q, int nodes, const Lanes* sum,
                          Lanes* result) const override {
    const int k = m_ - g_;
    const auto [states, of_gas, of_tracers] = scratch_lanes<3>(nodes * m_);
    if (axis > 0) take_gas(sum, nodes, of_gas);
    gas_->differentiate_flux(axis, slope, take_gas(q.variables, nodes, states), nodes, of_gas,
                             of_gas);
    for (int node = 0; node < nodes; ++node) {
      const Lanes* state = q.variables + node * m_;
      const Real velocity = simd::load(state[1 + axis]) / simd::load(state[0]);
      for (int t = 0; t < k; ++t)
        simd::store(velocity * simd::load(state[g_ + t]), of_tracers[node * k + t]);
    }
    const int n = slope.matrix.nodes;
    line_kernels(n).apply(slope, lines_along(axis, nodes, n, k), of_tracers, of_tracers);
    put_gas(of_gas, nodes, result);
    for (int node = 0; node < nodes; ++node) {
      for (int t = 0, at = node * m_ + g_; t < k; ++t, ++at) {
        const Real term = simd::load(of_tracers[node * k + t]);
        simd::store(axis > 0 ? simd::load(sum[at]) + term : term, result[at]);
      }
    }
  }

  void flux_at_ends(int /*axis*/, std::span<const double> /*weights*/, LaneStates /*q*/,
                    Lanes* /*lower*/, Lanes* /*upper*/) const override {}  // a gas is not linear

  void time_means(LaneStates slices, int nodes, std::span<const double> weights, Lanes* state,
                  const std::array<Lanes*, 3>& flux) const override {
    const auto room = scratch_lanes<5>(nodes * g_ * count(weights));
    gas_->time_means(take_gas(slices.variables, nodes * count(weights), room[4]), nodes, weights,
                     room[3], {room[0], room[1], room[2]});
    put_gas(room[3], nodes, state);
    for (int axis = 0; axis < dimension(); ++axis) put_gas(room[axis], nodes, flux[axis]);
    for (int node = 0; node < nodes; ++node) {
      for (int t = g_; t < m_; ++t) {
        std::array means{Real(0.0), Real(0.0), Real(0.0), Real(0.0)};
        for (int time = 0; time < count(weights); ++time) {
          const Lanes* q = slices.variables + (time * nodes + node) * m_;
          const Real fraction = weights[time] * simd::load(q[t]) / simd::load(q[0]);
          for (int i = 0; i <= dimension(); ++i) means[i] += fraction * simd::load(q[i]);
        }
        simd::store(means[0], state[node * m_ + t]);
        for (int axis = 0; axis < dimension(); ++axis)
          simd::store(means[1 + axis], flux[axis][node * m_ + t]);
      }
    }
  }

  void add_source(LaneStates q, int nodes, double weight, Lanes* sum) const override {
    for (int node = 0; node < nodes; ++node)
      gas_->add_source({q.variables + node * m_, nullptr, 0}, 1, weight, sum + node * m_);
  }

  void add_product(LaneStates /*q*/, LaneStates /*slope*/, int /*axis*/, int /*nodes*/,
                   double /*weight*/, Lanes* /*sum*/) const override {}

 private:
  [[nodiscard]] State joined(State of_gas, const State& tracers, double factor) const {
    for (int t = g_; t < m_; ++t) of_gas[t] = factor * tracers[t];
    return of_gas;
  }

  /// Completes the fluxes of the gas. A function that keeps its limits at its points may pass them
  /// on a face.
  template <class Chunk, class Fraction>
  void carry(Chunk chunk, const std::array<Fields, 2>& fluxes, Fraction fraction_of) const {
    const Real mass = chunk.load(fluxes[0][0]);
    TracerLimits::Fractions fractions;
    for (int t = g_; t < m_; ++t) fractions[t - g_] = fraction_of(t, mass);
    limits_->impose(fractions);
    for (int t = g_; t < m_; ++t) {
      for (const Fields& flux : fluxes) chunk.store(mass * fractions[t - g_], flux[t]);
    }
  }

  [[nodiscard]] double unless_unphysical(ConstFields q, int points, double rate) const {
    return physical(q, points) ? rate : std::numeric_limits<double>::infinity();
  }

  template <class Body>
  void for_each_tracer(int points, Body body) const {
    for (int t = g_; t < m_; ++t) simd::for_each_chunk(points, [&](auto chunk) { body(t, chunk); });
  }

  /// The gas's loops over a batch want its variables with none between.
  LaneStates take_gas(const Lanes* all, int nodes, Lanes* gas) const {
    copy_gas(all, m_, nodes, gas, g_);
    return {gas, nullptr, 0};
  }
  void put_gas(const Lanes* gas, int nodes, Lanes* all) const { copy_gas(gas, g_, nodes, all, m_); }
  void copy_gas(const Lanes* from, int from_step, int nodes, Lanes* to, int to_step) const {
    for (int v = 0, gas = g_; v < gas; ++v) {  // the other order would become calls of memcpy
      for (int node = 0; node < nodes; ++node)
        simd::store(simd::load(from[node * from_step + v]), to[node * to_step + v]);
    }
  }

  std::shared_ptr<const Physics> gas_;
  std::shared_ptr<const TracerLimits> limits_;
  int g_;
  int m_;
};

}  // namespace

std::shared_ptr<const Physics> with_tracers(std::shared_ptr<const Physics> gas,
                                            const std::vector<std::string>& tracers,
                                            std::shared_ptr<const TracerLimits> limits) {
  return std::make_shared<WithTracers>(std::move(gas), tracers, std::move(limits));
}

}  // namespace tacet
