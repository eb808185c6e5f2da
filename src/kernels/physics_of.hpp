#pragma once

#include <limits>
#include <stdexcept>

#include "kernels/even_odd.hpp"
#include "kernels/hancock.hpp"
#include "kernels/pde.hpp"
#include "kernels/physics.hpp"

namespace tacet {

/// Loops over arrays around the pointwise functions of one equation. Each loop works on a local
/// copy of the equation, whose constants the compiler may then keep in registers.
template <class Equation, int Dim>
class PhysicsOf final : public Physics {
  using P = Pde<Equation, Dim>;
  using Scalars = typename P::Scalars;
  using Vectors = typename P::Vectors;
  static constexpr int m = P::variables;
  static_assert(P::fields <= max_fields,
                "an equation may have at most 32 variables and parameters");

 public:
  explicit PhysicsOf(const P& pde)
      : Physics(P::describe(), {Dim, m, P::parameters, P::linear, P::has_product,
                                pde.source_is_on(), P::has_wall, P::has_free_surface,
                                P::has_point_source, P::has_energy, P::has_scale, P::has_riemann}),
        pde_(pde) {}

  [[nodiscard]] State to_primitive(const State& q) const override {
    return widen(pde_.to_primitive(narrow(q)));
  }
  [[nodiscard]] State from_primitive(const State& w) const override {
    return widen(pde_.from_primitive(narrow(w)));
  }
  [[nodiscard]] State flux(const State& q, int axis) const override {
    return widen(pde_.flux(narrow(q), axis));
  }
  [[nodiscard]] State product(const State& q, const State& slope, int axis) const override {
    return widen(pde_.product(narrow(q), narrow(slope), axis));
  }
  [[nodiscard]] State source(const State& q) const override {
    return widen(pde_.source(narrow(q)));
  }
  [[nodiscard]] State resting_slope(const State& w, int axis) const override {
    return widen(pde_.resting_slope(narrow(w), axis));
  }
  [[nodiscard]] State point_source(const State& q,
                                   std::span<const double> strength) const override {
    return widen(pde_.point_source(narrow(q), strength));
  }
  [[nodiscard]] State scale(const State& near, const State& anywhere) const override {
    return widen(pde_.scale(narrow(near), narrow(anywhere)));
  }
  [[nodiscard]] State wall(const State& q, int axis) const override {
    return widen(pde_.wall(narrow(q), axis));
  }
  [[nodiscard]] State free_surface(const State& q, int axis) const override {
    return widen(pde_.free_surface(narrow(q), axis));
  }
  [[nodiscard]] State outflow(const State& face, const State& mean, int side) const override {
    return widen(pde_.outflow(narrow(face), narrow(mean), axis_of(side), is_upper(side) ? 1 : -1));
  }

  TACET_KERNEL void to_primitive(ConstFields q, int points, Fields w) const override {
    simd::for_each_chunk(points, [&, pde = pde_](auto chunk) {
      store_fields<P::fields>(chunk, pde.to_primitive(load_fields<P>(chunk, q)), w);
    });
  }

  [[nodiscard]] TACET_KERNEL bool physical(ConstFields q, int points) const override {
    bool result = true;
    simd::for_each_chunk(points, [&](auto chunk) {
      result = result && xsimd::all(pde_.physical(load_fields<P>(chunk, q)));
    });
    return result;
  }

  [[nodiscard]] TACET_KERNEL double signal_rate(ConstFields q, int points,
                                                const Point& inverse_width) const override {
    const simd::Real infinity(std::numeric_limits<double>::infinity());
    simd::Real largest(0.0);
    simd::for_each_chunk(points, [&](auto chunk) {
      const Vectors state = load_fields<P>(chunk, q);
      simd::Real rate(0.0);
      simd::unrolled<Dim>(
          [&](auto axis) { rate += inverse_width[axis] * pde_.wave_speed(state, axis); });
      largest = max(largest, select(pde_.physical(state) && (rate < infinity), rate, infinity));
    });
    return simd::largest(largest);
  }

  [[nodiscard]] TACET_KERNEL double source_rate(ConstFields q, int points,
                                                const Point& inverse_width) const override {
    simd::Real largest(0.0);
    simd::for_each_chunk(points, [&](auto chunk) {
      largest =
          max(largest, pde_.source_rate(load_fields<P>(chunk, q), {inverse_width.data(), Dim}));
    });
    return simd::largest(largest);
  }

  [[nodiscard]] TACET_KERNEL double energy(ConstFields q,
                                           std::span<const double> weights) const override {
    simd::Real sum(0.0);
    simd::for_each_chunk(count(weights), [&](auto chunk) {
      sum += chunk.load_or_zero(weights.data()) * pde_.energy_of(load_fields<P>(chunk, q));
    });
    return simd::sum(sum);
  }

  void solve_riemann(int axis, FluxChoice choice, const RiemannSide& left, const RiemannSide& right,
                     int points) const override {
    simd::unrolled<Dim>([&](auto normal) {
      if (normal != axis) return;
      left.flux.data != nullptr ? riemann<normal, true>(choice, left, right, points)
                                : riemann<normal, false>(choice, left, right, points);
    });
  }

  TACET_KERNEL SensorRange hancock(const HancockStep& step, int points) const override {
    return sensed(points, [&, pde = pde_](auto chunk) { return hancock_chunk(pde, step, chunk); });
  }

  SensorRange hancock(const HancockEdge& edge, int points) const override {
    static constexpr std::array along{&hancock_along<0>, &hancock_along<1>,
                                      &hancock_along<Dim - 1>};
    return along[axis_of(edge.side)](pde_, edge, points);
  }

  TACET_KERNEL void drift(const SubcellGrid& layer, int points, Fields rate) const override {
    simd::for_each_chunk(points,
                         [&, pde = pde_](auto chunk) { drift_chunk(pde, layer, rate, chunk); });
  }

  TACET_KERNEL void follow_source(ConstFields q, int points, double time,
                                  Fields later) const override {
    simd::for_each_chunk(points, [&, pde = pde_](auto chunk) {
      store_fields<m>(chunk, pde.after(time, load_fields<P>(chunk, q), P::template zero<Vectors>()),
                      later);
    });
  }

  void differentiate_flux(int axis, LaneOperator slope, LaneStates q, int nodes, const Lanes* sum,
                          Lanes* result) const override {
    static constexpr auto table = for_all_degrees([]<int N>() {
      return std::array{&flux_slopes<N, 0>, &flux_slopes<N, 1>, &flux_slopes<N, Dim - 1>};
    });
    table[slope.matrix.nodes - 1][axis](pde_, slope, q, nodes, sum, result);
  }

  TACET_KERNEL void time_means(LaneStates slices, int nodes, std::span<const double> weights,
                               Lanes* state, const std::array<Lanes*, 3>& flux) const override {
    const P pde = pde_;
    const std::array<Lanes*, 3> out = flux;
    for (int node = 0; node < nodes; ++node) {
      auto mean = P::template zero<Vectors>();
      std::array<Vectors, Dim> mean_flux;
      mean_flux.fill(mean);
      LaneStates slice = slices;
      for (const double weight : weights) {
        const Vectors q = load(slice, node);
        add(weight, q, mean);
        simd::unrolled<Dim>([&](auto axis) { add(weight, pde.flux(q, axis), mean_flux[axis]); });
        slice.variables += nodes * m;
      }
      store(mean, state, node);
      simd::unrolled<Dim>([&](auto axis) { store(mean_flux[axis], out[axis], node); });
    }
  }

  void add_source(LaneStates q, int nodes, double weight, Lanes* sum) const override {
    accumulate(nodes, weight, sum, [&](int node) { return pde_.source(load(q, node)); });
  }

  void add_product(LaneStates q, LaneStates slope, int axis, int nodes, double weight,
                   Lanes* sum) const override {
    simd::unrolled<Dim>([&](auto along) {
      if (!P::has_product || along != axis) return;
      accumulate(nodes, weight, sum,
                 [&](int node) { return pde_.product(load(q, node), load(slope, node), along); });
    });
  }

 private:
  static Scalars narrow(const State& state) {
    Scalars q;
    std::copy_n(state.begin(), P::fields, q.begin());
    return q;
  }

  static State widen(const Scalars& q) {
    State state;  // not cleared: the rest is never read
    std::ranges::copy(q, state.begin());
    return state;
  }

  static Vectors load(LaneStates states, int node) {
    Vectors q;
    for (int v = 0; v < m; ++v) q[v] = simd::load(states.variables[node * m + v]);
    for (int k = 0; k < P::parameters; ++k) {
      q[m + k] = simd::load(states.material[node * P::parameters + k]);
    }
    return q;
  }

  static void store(const Vectors& q, Lanes* variables, int node) {
    for (int v = 0; v < m; ++v) simd::store(q[v], variables[node * m + v]);
  }

  static void add(double weight, const Vectors& term, Vectors& sum) {
    for (int v = 0; v < m; ++v) sum[v] += weight * term[v];
  }

  template <class Term>
  TACET_KERNEL static void accumulate(int nodes, double weight, Lanes* sum, Term term) {
    for (int node = 0; node < nodes; ++node) {
      const Vectors value = term(node);
      for (int v = 0; v < m; ++v) {
        Lanes& entry = sum[node * m + v];
        simd::store(simd::load(entry) + weight * value[v], entry);
      }
    }
  }

  /// The predictor's inner loop. Its cost is in stores, so a line's fluxes stay in registers, even
  /// though each axis then repeats what the fluxes have in common.
  template <int N, int Axis>
  TACET_KERNEL static void flux_slopes(const P& equation, LaneOperator slope, LaneStates q,
                                       int nodes, const Lanes* sum, Lanes* result) {
    constexpr int stride = power(N, Axis);
    const P pde = equation;
    const simd::Real factor = simd::load(slope.factor);
    for (int line = 0; line < nodes / N; ++line) {
      const int first = line % stride + line / stride * stride * N;
      const LaneStates along{q.variables + first * m, q.material + first * P::parameters};
      std::array<EvenOdd<N>, m> flux;
      simd::unrolled<EvenOdd<N>::evens>([&](auto j) {
        const Vectors lower = pde.flux(load(along, j * stride), Axis);
        const Vectors upper = pde.flux(load(along, (N - 1 - j) * stride), Axis);
        simd::unrolled<m>([&](auto v) { flux[v].set(j, lower[v], upper[v]); });
      });
      const Lanes* from = sum + first * m;
      Lanes* to = result + first * m;
      simd::unrolled<m>([&](auto v) {
        flux[v].times(slope.matrix, [&](int node, simd::Real value) {
          const int at = node * stride * m + v;
          simd::store(Axis == 0 ? factor * value : simd::load(from[at]) + factor * value, to[at]);
        });
      });
    }
  }

  /// `body` returns the shock sensor of a chunk.
  template <class Body>
  static SensorRange sensed(int points, Body body) {
    simd::Real low(std::numeric_limits<double>::infinity());
    simd::Real high(0.0);
    simd::for_each_chunk(points, [&](auto chunk) {
      const simd::Real sensor = body(chunk);
      low = min(low, sensor);
      high = max(high, sensor);
    });
    return {simd::smallest(low), simd::largest(high)};
  }

  template <int Axis>
  TACET_KERNEL static SensorRange hancock_along(const P& equation, const HancockEdge& edge,
                                                int points) {
    return sensed(points, [&, pde = equation](auto chunk) {
      return hancock_edge_chunk(pde, edge, Axis, chunk);
    });
  }

  static void note_jumps(const Vectors& left, const Vectors& right,
                         std::array<double*, 2> largest) {
    simd::unrolled<m>([&](auto v) {
      const double jump = simd::largest(abs(right[v] - left[v]));
      for (double* side : largest) {
        if (side != nullptr) side[v] = std::max(side[v], jump);
      }
    });
  }

  template <int Axis, bool FluxGiven>
  TACET_KERNEL void riemann(FluxChoice choice, const RiemannSide& left, const RiemannSide& right,
                            int points) const {
    simd::for_each_chunk(points, [&, pde = pde_](auto chunk) {
      const Vectors q_left = load_fields<P>(chunk, left.state);
      const Vectors q_right = load_fields<P>(chunk, right.state);
      const auto flux_of = [&](const RiemannSide& side, const Vectors& q) {
        return FluxGiven ? load_fields<P, m>(chunk, side.flux) : pde.flux(q, Axis);
      };
      const Vectors f_left = flux_of(left, q_left);
      const Vectors f_right = flux_of(right, q_right);
      Vectors for_left = P::has_sharp_flux && choice.sharp
                             ? pde.sharp_flux(q_left, f_left, q_right, f_right, Axis, choice.shear)
                             : pde.riemann(q_left, f_left, q_right, f_right, Axis);
      if (FluxGiven && (left.jumps != nullptr || right.jumps != nullptr)) {
        note_jumps(q_left, q_right, {left.jumps, right.jumps});
        for_left[0] = select(pde.physical(q_left) && pde.physical(q_right), for_left[0],
                             simd::Real(std::numeric_limits<double>::quiet_NaN()));
      }
      Vectors for_right = for_left;
      if constexpr (P::has_product) {
        const Vectors jump = pde.jump_term(q_left, q_right, Axis);
        add(0.5, jump, for_left);
        add(-0.5, jump, for_right);
      }
      store_fields<m>(chunk, for_left, left.result);
      store_fields<m>(chunk, for_right, right.result);
    });
  }

  P pde_;
};

template <template <int> class Equation, int Dim>
EquationEntry equation_entry() {
  using P = Pde<Equation<Dim>, Dim>;
  const Description names = P::describe();
  if (count(names.conserved) != P::variables || count(names.primitive) != P::variables ||
      count(names.material) != P::parameters) {
    throw std::logic_error("describe() of '" + names.name +
                           "' must give one name for each variable and each parameter");
  }
  return {names, Dim, lane_count, [](const Constants& constants) -> std::unique_ptr<Physics> {
            return std::make_unique<PhysicsOf<Equation<Dim>, Dim>>(P(constants));
          }};
}

}  // namespace tacet
