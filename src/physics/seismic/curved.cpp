#include "physics/seismic/curved.hpp"

#include "physics/seismic/elastic.hpp"
#include "tacet/detail/batch_loops.hpp"

namespace tacet {
namespace {

/// With `Straight` from 0 on, the normal lies along that axis, as those of an upright map do but
/// for the last. It is then J long.
template <int Dim, int Straight>
struct AtNode {
  using Real = simd::Real;
  using Equation = Elastic<Dim>;
  using Vector = std::array<Real, Dim>;
  static constexpr int m = Equation::variables;

  static Vector normal_at(const Lanes* terms) {
    Vector normal;
    simd::unrolled < Straight<0 ? Dim : 1>([&](auto i) { normal[i] = simd::load(terms[i]); });
    return normal;
  }

  /// Minus the traction, and minus the velocity.
  static std::array<Vector, 2> fluxes(LaneStates q, int node, const Vector& normal) {
    const auto w = Equation{}.to_primitive(BatchLoops<Pde<Equation, Dim>>::load(q, node));
    std::array<Vector, 2> f;
    simd::unrolled<Dim>([&](auto i) {
      Real traction = normal[0] * w[Equation::entry(i, std::max(Straight, 0))];
      simd::unrolled < Straight<0 ? Dim - 1 : 0>([&](auto k) {
        traction = simd::fused(normal[k + 1], w[Equation::entry(i, k + 1)], traction);
      });
      f[0][i] = -traction;
      f[1][i] = -w[i];
    });
    return f;
  }

  /// Calls `add(variable, value)` for all that the slopes of a velocity add to the strain.
  /// `scaled` is the normal over J. For a straight one, it is only the factor of all.
  template <class Add>
  static void add_strain(const Vector& scaled, const Vector& slopes, Add add) {
    simd::unrolled<Dim>([&](auto i) {
      if constexpr (Straight >= 0) {
        add(Equation::entry(i, Straight), scaled[0] * slopes[i]);
      } else {
        add(Equation::entry(i, i), scaled[i] * slopes[i]);
        simd::unrolled<i>([&](auto k) {
          add(Equation::entry(i, k), simd::fused(scaled[i], slopes[k], scaled[k] * slopes[i]));
        });
      }
    });
  }
};

/// The lines along one axis, through some nodes.
struct CurvedLines {
  LaneStates q;
  const Lanes* metrics;
  int metric_step;
  int first_of_normal;
  int nodes;
  int stride;
  const Lanes* sum;
  Lanes* result;
};

/// The predictor's inner loop. A straight axis leaves the strains that do not flow along it alone.
template <int Dim, int N, int Straight>
TACET_KERNEL void add_curved_slopes(LaneOperator slope, CurvedLines lines) {
  using At = AtNode<Dim, Straight>;
  using simd::Real;
  constexpr int m = At::m;
  const Real factor = simd::load(slope.factor);
  const std::ptrdiff_t stride = Straight < 0 ? lines.stride : power(N, Straight);
  const std::ptrdiff_t metric_stride = stride * lines.metric_step;
  for (int block = 0; block < lines.nodes; block += N * stride) {
    for (int first = block; first < block + stride; ++first) {
      slope.prefetcher.fetch_portion();
      const Lanes* terms = lines.metrics + first * lines.metric_step;
      const auto normal = [&](int i) {
        return At::normal_at(terms + i * metric_stride + lines.first_of_normal);
      };
      std::array<std::array<EvenOdd<N>, Dim>, 2> flux;
      simd::unrolled<EvenOdd<N>::evens>([&](auto j) {
        const auto lower = At::fluxes(lines.q, first + j * stride, normal(j));
        const auto upper = At::fluxes(lines.q, first + (N - 1 - j) * stride, normal(N - 1 - j));
        simd::unrolled<2 * Dim>([&](auto k) {
          flux[k / Dim][k % Dim].set(j, lower[k / Dim][k % Dim], upper[k / Dim][k % Dim]);
        });
      });
      const Lanes* from = lines.sum + first * m;
      Lanes* to = lines.result + first * m;
      std::array<Real, N> per_volume;
      std::array<typename At::Vector, N> of_velocity;
      simd::unrolled<N>([&](auto i) {
        per_volume[i] = factor * simd::load(terms[i * metric_stride + Metric::per_volume]);
      });
      simd::unrolled<Dim>([&](auto v) {
        flux[0][v].times(slope.matrix, [&](int i, Real value) {
          const std::ptrdiff_t at = i * stride * m + v;
          simd::store(simd::fused(per_volume[i], value, simd::load(from[at])), to[at]);
        });
        flux[1][v].times(slope.matrix, [&](int i, Real value) { of_velocity[i][v] = value; });
      });
      simd::unrolled<N>([&](auto i) {
        typename At::Vector scaled{factor};
        if constexpr (Straight < 0) scaled = normal(i);
        simd::unrolled < Straight<0 ? Dim : 0>([&](auto k) { scaled[k] *= per_volume[i]; });
        At::add_strain(scaled, of_velocity[i], [&](int v, Real value) {
          simd::store(simd::load(from[i * stride * m + v]) + value, to[i * stride * m + v]);
        });
      });
    }
  }
}

template <int Dim>
class CurvedWavesIn final : public CurvedWaves {
  using Real = simd::Real;
  using Equation = Elastic<Dim>;
  static constexpr int m = Equation::variables;

 public:
  CurvedWavesIn(const Physics& physics, bool is_upright)
      : CurvedWaves(physics), is_upright_(is_upright) {}

  [[nodiscard]] int metric_fields() const override {
    return is_upright_ ? Dim + 2 : Metric::fields(Dim);
  }

  void add_slopes(const Rates& rates, const BatchStep& step, const Stage& stage, const Lanes* base,
                  Lanes* result) const override {
    static constexpr auto table = for_all_degrees([]<int N>() {
      constexpr int n = std::max(N, 2);
      return std::array{&add_curved_slopes<Dim, n, -1>, &add_curved_slopes<Dim, n, 0>,
                        &add_curved_slopes<Dim, n, Dim - 2>};
    });
    const int n = rates.basis().per_axis();
    const auto along = [&](int axis, int first, int nodes, const Lanes* sum) {
      const Lanes factor = factor_of(step, axis, stage);
      table[n - 1][is_straight(axis) ? 1 + axis : 0](
          {rates.slope(stage.weakly), factor, step.prefetcher},
          {step.with(stage.states + first * m, first), step.metrics + first * metric_fields(),
           metric_fields(), first_of_normal(axis), nodes, power(n, axis), sum + first * m,
           result + first * m});
    };
    along(Dim - 1, 0, rates.nodes(), base);  // first, as it writes all variables
    for (int first = 0; first < rates.nodes(); first += rates.plane()) {
      for (int axis = 0; axis + 1 < Dim; ++axis) along(axis, first, rates.plane(), result);
    }
  }

  void find_fluxes(LaneStates q, const Lanes* metrics, int nodes,
                   const std::array<Lanes*, 3>& flux) const override {
    for (int axis = 0; axis < Dim; ++axis) find_fluxes_along(axis, q, metrics, nodes, flux[axis]);
  }

  [[nodiscard]] Turning turning_of_fluxes(const Turning& /*of_fields*/, int axis) const override {
    return {Dim,
            {{1, {0, 1, 2}, 1, true},
             {1, {slot_of(0, axis), slot_of(1, axis), slot_of(Dim - 1, axis)}}}};
  }

  void along_axis(const Rates& rates, const BatchStep& step, int axis, const Stage& stage,
                  Lanes* slopes) const override {
    const int n = rates.basis().per_axis();
    const Lanes factor = factor_of(step, axis, stage);
    find_fluxes_along(axis, step.with(stage.states), step.metrics, rates.nodes(), slopes);
    line_kernels(n).apply({rates.slope(stage.weakly), factor, step.prefetcher},
                          lines_along(axis, rates.nodes(), n, 2 * Dim), slopes, slopes);
  }

  TACET_KERNEL void add_rates(const Rates& rates, const BatchStep& step, int axis, double factor,
                              const Lanes* slopes, Lanes* result) const override {
    with_kind_of(axis, [&]<int Straight>() {
      const std::array<int, Dim> slots = slots_of(axis);
      const Lanes* terms = step.metrics;
      const int fields = metric_fields();
      const int first = first_of_normal(axis);
      for (int node = 0; node < rates.nodes();
           ++node, terms += fields, slopes += 2 * Dim, result += m) {
        add_at_node<Straight>(
            factor, [&](int field) { return simd::load(terms[field]); }, first, slots,
            [&](int slot) { return simd::load(slopes[slot]); },
            [&](int v, Real value) { simd::store(simd::load(result[v]) + value, result[v]); });
      }
    });
  }

  TACET_KERNEL void lift(const LiftWeights& weights, const Point& factors, const SideFluxes& fluxes,
                         const Metric& metric, double* update) const override {
    const int n = metric.basis().per_axis();
    const int nodes = metric.basis().points();
    const auto lift_fluxes = line_kernels(n).lift_fluxes[Dim - 1];
    thread_local Buffer scratch;
    const Fields lifted{scratch.at_least(static_cast<std::size_t>(2 * Dim) * nodes), nodes};
    if (is_upright_) {  // straight axes add to the strain as those of a box do
      std::array<int, m - Dim> axes{};
      for (int v = Dim; v < m; ++v) axes[v - Dim] = fluxes.axes[v] & ((1 << (Dim - 1)) - 1);
      lift_fluxes(weights, factors, {fluxes.values + Dim * nodes / n, fluxes.stride, axes},
                  update + Dim * nodes);
    }
    for (int axis = is_upright_ ? Dim - 1 : 0; axis < Dim; ++axis) {
      std::array<int, 2 * std::size_t{Dim}> axes{};
      axes.fill(1 << axis);
      if (is_upright_) std::fill_n(axes.begin(), Dim, (1 << Dim) - 1);
      std::fill_n(lifted.data, 2 * Dim * nodes, 0.0);
      lift_fluxes(weights, factors, {fluxes.values, fluxes.stride, axes}, lifted.data);
      const ConstFields terms = metric.terms();
      const std::array<int, Dim> slots = slots_of(axis);
      simd::for_each_chunk(nodes, [&](auto chunk) {
        add_at_node<-1>(
            1, [&](int field) { return chunk.load(terms[field]); }, first_of_normal(axis), slots,
            [&](int slot) { return chunk.load(lifted[slot]); },
            [&](int v, Real value) {
              chunk.store(chunk.load(update + v * nodes) + value, update + v * nodes);
            });
      });
    }
  }

 private:
  /// Of a component of the velocity, among the fluxes along an axis.
  static constexpr int slot_of(int component, int axis) {
    int slot = Dim;
    for (int i = 0; i < Dim; ++i)
      slot += Equation::entry(i, axis) < Equation::entry(component, axis) ? 1 : 0;
    return slot;
  }

  static std::array<int, Dim> slots_of(int axis) {
    std::array<int, Dim> slots{};
    for (int i = 0; i < Dim; ++i) slots[i] = slot_of(i, axis);
    return slots;
  }

  static Lanes factor_of(const BatchStep& step, int axis, const Stage& stage) {
    Lanes factor;
    simd::store(stage.time * simd::load(step.dt_over_width[axis]), factor);
    return factor;
  }

  [[nodiscard]] bool is_straight(int axis) const { return is_upright_ && axis + 1 < Dim; }
  [[nodiscard]] int first_of_normal(int axis) const {
    return Metric::first_of_normal(Dim, is_straight(axis) ? 0 : axis);
  }

  template <class Body>
  void with_kind_of(int axis, Body body) const {
    if (!is_straight(axis)) return body.template operator()<-1>();
    axis == 0 ? body.template operator()<0>() : body.template operator()<Dim - 2>();
  }

  template <int Straight, class Terms, class Slopes, class Add>
  static void add_at_node(double factor, Terms terms, int first_of_normal,
                          const std::array<int, Dim>& slots, Slopes slopes, Add add) {
    const Real per_volume = factor * terms(Metric::per_volume);
    std::array<Real, Dim> scaled{Real(factor)};
    std::array<Real, Dim> of_velocity;
    simd::unrolled<Dim>([&](auto i) {
      if constexpr (Straight < 0) scaled[i] = per_volume * terms(first_of_normal + i);
      of_velocity[i] = slopes(slots[i]);
      add(i, per_volume * slopes(i));
    });
    AtNode<Dim, Straight>::add_strain(scaled, of_velocity, add);
  }

  TACET_KERNEL void find_fluxes_along(int axis, LaneStates q, const Lanes* metrics, int nodes,
                                      Lanes* flux) const {
    with_kind_of(axis, [&]<int Straight>() {
      using At = AtNode<Dim, Straight>;
      const std::array<int, Dim> slots = slots_of(axis);
      const int fields = metric_fields();
      const Lanes* normal = metrics + first_of_normal(axis);
      for (int node = 0; node < nodes; ++node, normal += fields, flux += 2 * Dim) {
        const auto f = At::fluxes(q, node, At::normal_at(normal));
        simd::unrolled<Dim>([&](auto i) {
          simd::store(f[0][i], flux[i]);
          simd::store(f[1][i], flux[slots[i]]);
        });
      }
    });
  }

  bool is_upright_;
};

}  // namespace

std::unique_ptr<CurvedWaves> make_curved_waves(const Physics& physics, const Map& map) {
  if (physics.dimension() == 2)
    return std::make_unique<CurvedWavesIn<2>>(physics, map.is_upright());
  return std::make_unique<CurvedWavesIn<3>>(physics, map.is_upright());
}

}  // namespace tacet
