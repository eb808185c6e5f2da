#pragma once

#include <stdexcept>

#include "tacet/detail/batch_loops.hpp"
#include "tacet/detail/hancock.hpp"
#include "tacet/detail/riemann.hpp"
#include "tacet/detail/symbolic.hpp"

namespace tacet {

/// Loops over arrays around the pointwise functions of one equation. Each loop works on a local
/// copy of the equation, whose constants the compiler may then keep in registers.
template <class Equation, int Dim>
class PhysicsOf final : public Physics {
  using P = Pde<Equation, Dim>;
  using Loops = BatchLoops<P>;
  using Scalars = typename P::Scalars;
  using Vectors = typename P::Vectors;
  static constexpr int m = P::variables;
  static constexpr int second_axis = std::min(1, Dim - 1);
  static_assert(P::fields <= max_fields,
                "an equation may have at most 32 variables and parameters");

 public:
  explicit PhysicsOf(const P& pde)
      : Physics(P::describe(), {Dim,
                                m,
                                P::parameters,
                                P::linear,
                                P::has_product,
                                pde.source_is_on(),
                                P::has_wall,
                                P::has_free_surface,
                                P::has_point_source,
                                P::has_energy,
                                P::has_scale,
                                P::has_riemann,
                                P::waves_of_material,
                                flows(),
                                P::has_wall_in_flux,
                                Roles<Equation>::positive,
                                P::artificial,
                                P::number_of_shock_sensor(),
                                Roles<Equation>::all(),
                                tuned_degrees()}),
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
  [[nodiscard]] State resting_slope(const State& w, int axis, const State& seen) const override {
    return widen(pde_.resting_slope(narrow(w), axis, narrow(seen)));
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
  [[nodiscard]] State wall_in_flux(const State& q, int axis) const override {
    return widen(pde_.wall_in_flux(narrow(q), axis));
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

  TACET_KERNEL void from_primitive(ConstFields w, int points, Fields q) const override {
    simd::for_each_chunk(points, [&, pde = pde_](auto chunk) {
      store_fields<P::fields>(chunk, pde.from_primitive(load_fields<P>(chunk, w)), q);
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
    simd::Real largest(0.0);
    simd::for_each_chunk(points, [&, pde = pde_](auto chunk) {
      largest =
          max(largest, pde.checked_rate(load_fields<P>(chunk, q), {inverse_width.data(), Dim}));
    });
    return simd::largest(largest);
  }

  TACET_KERNEL double survey(const double* q, std::span<const double> weights,
                             const Point& inverse_width, double* means,
                             double* bounds) const override {
    const int points = count(weights);
    simd::Real largest(0.0);
    std::array<simd::Real, m> sums;
    std::array<simd::Real, 2 * std::size_t{m}> extremes;
    simd::unrolled<m>([&](auto v) {
      sums[v] = simd::Real(0.0);
      extremes[v] = extremes[m + v] = simd::Real(-std::numeric_limits<double>::infinity());
    });
    simd::for_each_chunk(points, [&, pde = pde_](auto chunk) {
      const Vectors state = load_fields<P>(chunk, {q, points});
      largest = max(largest, pde.checked_rate(state, {inverse_width.data(), Dim}));
      simd::unrolled<m>([&](auto v) {
        sums[v] = simd::fused(chunk.load_or_zero(weights.data()), state[v], sums[v]);
      });
      if (bounds == nullptr) return;
      simd::unrolled<m>([&](auto v) {
        extremes[v] = max(extremes[v], -state[v]);
        extremes[m + v] = max(extremes[m + v], state[v]);
      });
    });
    store_each(sums, means, std::plus{});
    if (bounds != nullptr) store_each(extremes, bounds, simd::larger);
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
      if (normal == axis) between_states<normal>(choice, left, right, points);
    });
  }

  void solve_riemann(int axis, FluxChoice choice, std::span<const FaceArrays> faces,
                     int points) const override {
    simd::unrolled<Dim>([&](auto normal) {
      if (normal != axis) return;
      choice.flux_only ? between_faces<normal, P::waves_of_material>(choice, faces, points)
                       : between_faces<normal, false>(choice, faces, points);
    });
  }

  TACET_CPU_KERNEL SensorRange hancock(const HancockStep& step, int points) const override {
    return sensed(points, [&, pde = pde_](auto chunk) { return hancock_chunk(pde, step, chunk); });
  }

  SensorRange hancock(const HancockEdge& edge, int points) const override {
    static constexpr std::array along{&hancock_along<0>, &hancock_along<second_axis>,
                                      &hancock_along<Dim - 1>};
    return along[axis_of(edge.side)](pde_, edge, points);
  }

  TACET_CPU_KERNEL void drift(const SubcellGrid& layer, int points, Fields rate) const override {
    simd::for_each_chunk(points,
                         [&, pde = pde_](auto chunk) { drift_chunk(pde, layer, rate, chunk); });
  }

  TACET_CPU_KERNEL void follow_source(ConstFields q, int points, double time,
                                      Fields later) const override {
    simd::for_each_chunk(points, [&, pde = pde_](auto chunk) {
      store_fields<m>(chunk, pde.after(time, load_fields<P>(chunk, q), P::template zero<Vectors>()),
                      later);
    });
  }

  TACET_CPU_KERNEL void to_primitive(const Lanes* q, int nodes, int step, Lanes* w) const override {
    if constexpr (P::parameters == 0) {
      const P pde = pde_;
      for (int at = 0; at < nodes * step; at += step)
        Loops::store(pde.to_primitive(Loops::load({q + at, nullptr, 0}, 0)), w + at, 0);
    }
  }

  void differentiate_flux(int axis, LaneOperator slope, LaneStates q, int nodes, const Lanes* sum,
                          Lanes* result) const override {
    static constexpr auto table = for_all_degrees([]<int N>() {
      using Kernels = std::array<decltype(&Loops::template flux_slopes<1, 0>), 3>;
      if constexpr (P::is_tuned_for(N - 1)) {
        return Kernels{&Loops::template flux_slopes<N, 0>,
                       &Loops::template flux_slopes<N, second_axis>,
                       &Loops::template flux_slopes<N, Dim - 1>};
      } else {
        return Kernels{};
      }
    });
    table[slope.matrix.nodes - 1][axis](pde_, slope, q, nodes, sum, result);
  }

  void flux_at_ends(int axis, std::span<const double> weights, LaneStates q, Lanes* lower,
                    Lanes* upper) const override {
    if constexpr (P::linear) {
      simd::unrolled<Dim>([&](auto normal) {
        if (normal == axis) Loops::template flux_ends<normal>(pde_, weights, q, lower, upper);
      });
    }
  }

  void time_means(LaneStates slices, int nodes, std::span<const double> weights, Lanes* state,
                  const std::array<Lanes*, 3>& flux) const override {
    Loops::time_means(pde_, slices, nodes, weights, state, flux);
  }

  bool fluxes_along(const std::array<const Lanes*, 3>& normals, int step, LaneStates q, int nodes,
                    const std::array<Lanes*, 3>& flux) const override {
    if constexpr (Dim > 1) Loops::fluxes_along(pde_, normals, step, q, nodes, flux);
    return Dim > 1;
  }

  void add_source(LaneStates q, int nodes, double weight, Lanes* sum) const override {
    Loops::accumulate(nodes, weight, sum,
                      [&](int node) { return pde_.source(Loops::load(q, node)); });
  }

  void add_product(LaneStates q, LaneStates slope, int axis, int nodes, double weight,
                   Lanes* sum) const override {
    simd::unrolled<Dim>([&](auto along) {
      if (!P::has_product || along != axis) return;
      Loops::accumulate(nodes, weight, sum, [&](int node) {
        return pde_.product(Loops::load(q, node), Loops::load(slope, node), along);
      });
    });
  }

  [[nodiscard]] std::unique_ptr<SymbolicPhysics> symbolic() const override {
    if constexpr (Dim > 1 && takes_symbols<Equation>())
      return std::make_unique<SymbolicPhysicsOf<Equation, Dim>>(pde_);
    return nullptr;
  }

 private:
  static std::array<std::bitset<max_fields>, 3> flows() {
    std::array<std::bitset<max_fields>, 3> along;
    for (int i = 0; i < Dim * m; ++i) along[i / m][i % m] = P::flows(i % m, i / m);
    return along;
  }

  static std::bitset<max_degree + 1> tuned_degrees() {
    std::bitset<max_degree + 1> degrees;
    for (int p = 0; p <= max_degree; ++p) degrees[p] = P::is_tuned_for(p);
    return degrees;
  }

  /// One value for each vector, from all its lanes.
  template <std::size_t Size, class Combine>
  static void store_each(const std::array<simd::Real, Size>& vectors, double* values,
                         Combine combine) {
    simd::unrolled<(Size + lane_count - 1) / lane_count>([&](auto i) {
      constexpr int first = i * lane_count;
      simd::chunk_of<first, Size - first>().store(simd::reduce_each(vectors, first, combine),
                                                  values);
    });
  }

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
  TACET_CPU_KERNEL static SensorRange hancock_along(const P& equation, const HancockEdge& edge,
                                                    int points) {
    return sensed(points, [&, pde = equation](auto chunk) {
      return hancock_edge_chunk(pde, edge, Axis, chunk);
    });
  }

  template <int Axis>
  TACET_CPU_KERNEL void between_states(FluxChoice choice, const RiemannSide& left,
                                       const RiemannSide& right, int points) const {
    simd::for_each_chunk(points, [&, pde = pde_](auto chunk) {
      const std::array q{load_fields<P>(chunk, left.state), load_fields<P>(chunk, right.state)};
      const auto results =
          numerical_flux(pde, choice, Axis, q, {pde.flux(q[0], Axis), pde.flux(q[1], Axis)});
      store_fields<m>(chunk, results[0], left.result);
      store_fields<m>(chunk, results[1], right.result);
    });
  }

  template <int Axis, bool FluxOnly>
  TACET_KERNEL void between_faces(FluxChoice choice, std::span<const FaceArrays> faces,
                                  int points) const {
    const P pde = pde_;
    if (Dim == 2 && points == PairOfFaces::points) {
      for (int i = 0; i < count(faces); i += 2) {
        const PairOfFaces pair{faces[i], faces[std::min(i + 1, count(faces) - 1)]};
        auto jumps = P::template zero<Jumps<P>>();
        solve_between_faces<Axis, FluxOnly>(pde, choice, pair, jumps);
        if (!FluxOnly && pair.face.notes_jumps()) note_jumps(jumps, pair.face, pair.second);
      }
      return;
    }
    for (const FaceArrays& face : faces) {
      auto jumps = P::template zero<Jumps<P>>();
      simd::for_each_chunk(points, [&](auto chunk) {
        solve_between_faces<Axis, FluxOnly>(
            pde, choice, PartOfFace<decltype(chunk)>{face, chunk, points}, jumps);
      });
      if (!FluxOnly && face.notes_jumps()) note_jumps(jumps, face);
    }
  }

  P pde_;
};

template <class Equation, int Dim>
EquationEntry equation_entry(std::map<std::string, std::string> conditions = {}) {
  using P = Pde<Equation, Dim>;
  const Description names = P::describe();
  if (count(names.conserved) != P::variables || count(names.primitive) != P::variables ||
      count(names.material) != P::parameters) {
    throw std::logic_error("describe() of '" + names.name +
                           "' must give one name for each variable and each parameter");
  }
  return {names, Dim, lane_count,
          [](const Constants& constants) -> std::unique_ptr<Physics> {
            return std::make_unique<PhysicsOf<Equation, Dim>>(P(constants));
          },
          std::move(conditions)};
}

template <template <int> class Equation, int Dim>
concept has_variables = requires {
  Equation<Dim>::variables;
};

/// An equation that was written for two and three dimensions might not even compile for one.
template <template <int> class Equation, int Dim>
constexpr bool exists_in() {
  if constexpr (Dim > 1) {
    return has_variables<Equation, Dim>;
  } else {
    return requires { requires Equation<2>::also_in_1d; };
  }
}

/// Each equation in each dimension, 2 or 3, that it accepts, and in 1D if it asks for that.
template <template <int> class... Equations>
std::vector<EquationEntry> entries_of() {
  static_assert(((has_variables<Equations, 2> || has_variables<Equations, 3>)&&...),
                "the equation needs `static constexpr int variables`, in two dimensions or three");
  std::vector<EquationEntry> entries;
  [[maybe_unused]] const auto add = [&]<template <int> class Equation, int Dim>() {
    if constexpr (exists_in<Equation, Dim>()) {
      if constexpr (check_members<Equation<Dim>>())
        entries.push_back(equation_entry<Equation<Dim>, Dim>());
    }
  };
  ((add.template operator()<Equations, 2>(), add.template operator()<Equations, 3>(),
    add.template operator()<Equations, 1>()),
   ...);
  return entries;
}

}  // namespace tacet
