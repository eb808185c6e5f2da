#pragma once

#include "tacet/detail/even_odd.hpp"
#include "tacet/detail/pde.hpp"

namespace tacet {

/// The predictor's loops over the nodes of a batch of cells, for one equation.
template <class P>
struct BatchLoops {
  using Vectors = typename P::Vectors;
  static constexpr int m = P::variables;

  static Vectors load(LaneStates states, int node) {
    Vectors q;
    for (int v = 0; v < m; ++v) q[v] = simd::load(states.variables[node * m + v]);
    for (int k = 0; k < P::parameters; ++k)
      q[m + k] = simd::load(states.material[node * states.material_step + k]);
    return q;
  }

  static void store(const Vectors& q, Lanes* variables, int node) {
    for (int v = 0; v < m; ++v) simd::store(q[v], variables[node * m + v]);
  }

  static void add(double weight, const Vectors& term, Vectors& sum) {
    for (int v = 0; v < m; ++v) sum[v] = simd::fused(weight, term[v], sum[v]);
  }

  template <class Term>
  TACET_KERNEL static void accumulate(int nodes, double weight, Lanes* sum, Term term) {
    for (int node = 0; node < nodes; ++node) {
      const Vectors value = term(node);
      for (int v = 0; v < m; ++v) {
        Lanes& entry = sum[node * m + v];
        simd::store(simd::fused(weight, value[v], simd::load(entry)), entry);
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
      slope.prefetcher.fetch_portion();
      const int first = line % stride + line / stride * stride * N;
      const LaneStates along{q.variables + first * m, q.material + first * q.material_step,
                             q.material_step};
      std::array<EvenOdd<N>, m> flux;
      simd::unrolled<EvenOdd<N>::evens>([&](auto j) {
        const Vectors lower = pde.flux(load(along, j * stride), Axis);
        const Vectors upper = pde.flux(load(along, (N - 1 - j) * stride), Axis);
        simd::unrolled<m>([&](auto v) { flux[v].set(j, lower[v], upper[v]); });
      });
      const Lanes* from = sum + first * m;
      Lanes* to = result + first * m;
      simd::unrolled<m>([&](auto v) {
        const auto at = [&](int node) { return node * stride * m + v; };
        if constexpr (!P::linear || P::flows(v, Axis)) {
          flux[v].times(slope.matrix, [&](int node, simd::Real value) {
            const bool adds = P::linear || Axis > 0;
            simd::store(
                adds ? simd::fused(factor, value, simd::load(from[at(node)])) : factor * value,
                to[at(node)]);
          });
        } else if constexpr (Axis == 0) {
          simd::unrolled<N>(
              [&](auto node) { simd::store(simd::load(from[at(node)]), to[at(node)]); });
        }
      });
    }
  }

  template <int Axis>
  TACET_KERNEL static void flux_ends(const P& equation, std::span<const double> weights,
                                     LaneStates q, Lanes* lower, Lanes* upper) {
    const P pde = equation;
    const int n = count(weights);
    const int stride = power(n, Axis);
    for (int block = 0, line = 0; line < power(n, P::dimension - 1); block += n * stride) {
      for (int first = block; first < block + stride; ++first, ++line) {
        std::array ends{P::template zero<Vectors>(), P::template zero<Vectors>()};
        for (int i = 0; i < n; ++i) {
          const Vectors f = pde.flux(load(q, first + i * stride), Axis);
          simd::unrolled<m>([&](auto v) {
            if (!P::flows(v, Axis)) return;
            ends[0][v] = simd::fused(weights[i], f[v], ends[0][v]);
            ends[1][v] = simd::fused(weights[n - 1 - i], f[v], ends[1][v]);
          });
        }
        store(ends[0], lower, line);
        store(ends[1], upper, line);
      }
    }
  }

  TACET_KERNEL static void fluxes_along(const P& equation, std::array<const Lanes*, 3> normals,
                                        int step, LaneStates states, int nodes,
                                        std::array<Lanes*, 3> out) {
    const P pde = equation;
    for (int node = 0; node < nodes; ++node) {
      const Vectors q = load(states, node);
      std::array<Vectors, P::dimension> flux;
      simd::unrolled<P::dimension>([&](auto i) { flux[i] = pde.flux(q, i); });
      simd::unrolled<P::dimension>([&](auto axis) {
        std::array<simd::Real, P::dimension> normal;
        simd::unrolled<P::dimension>(
            [&](auto i) { normal[i] = simd::load(normals[axis][node * step + i]); });
        simd::unrolled<m>([&](auto v) {
          simd::Real sum = normal[0] * flux[0][v];
          simd::unrolled<P::dimension - 1>(
              [&](auto i) { sum = simd::fused(normal[i + 1], flux[i + 1][v], sum); });
          simd::store(sum, out[axis][node * m + v]);
        });
      });
    }
  }

  TACET_KERNEL static void time_means(const P& equation, LaneStates slices, int nodes,
                                      std::span<const double> weights, Lanes* state,
                                      const std::array<Lanes*, 3>& flux) {
    const P pde = equation;
    const std::array<Lanes*, 3> out = flux;
    for (int node = 0; node < nodes; ++node) {
      auto mean = P::template zero<Vectors>();
      std::array<Vectors, P::dimension> mean_flux;
      mean_flux.fill(mean);
      LaneStates slice = slices;
      for (const double weight : weights) {
        const Vectors q = load(slice, node);
        add(weight, q, mean);
        simd::unrolled<P::dimension>(
            [&](auto axis) { add(weight, pde.flux(q, axis), mean_flux[axis]); });
        slice.variables += nodes * m;
      }
      store(mean, state, node);
      simd::unrolled<P::dimension>([&](auto axis) { store(mean_flux[axis], out[axis], node); });
    }
  }
};

}  // namespace tacet
