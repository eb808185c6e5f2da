#include "kernels/lines.hpp"

#include <utility>

#include "kernels/even_odd.hpp"

namespace tacet {
namespace {

using simd::Real;

template <int N>
EvenOdd<N> load_line(const Lanes* line, std::ptrdiff_t stride) {
  EvenOdd<N> parts;
  simd::unrolled<EvenOdd<N>::evens>([&](auto j) {
    parts.set(j, simd::load(line[j * stride]), simd::load(line[(N - 1 - j) * stride]));
  });
  return parts;
}

template <int N, bool Onto>
TACET_KERNEL void apply_lines(LaneOperator applied, LineLayout layout, const Lanes* in,
                              const Lanes* base, Lanes* out) {
  const EvenOddMatrix matrix = applied.matrix;
  const Real factor = simd::load(applied.factor);
  const std::ptrdiff_t stride = layout.inner;
  for (std::ptrdiff_t block = 0; block < layout.outer * stride * N; block += N * stride) {
    for (std::ptrdiff_t line = block; line < block + stride; ++line) {
      load_line<N>(in + line, stride).times(matrix, [&](int node, Real value) {
        const std::ptrdiff_t at = line + node * stride;
        simd::store(Onto ? simd::load(base[at]) + factor * value : factor * value, out[at]);
      });
    }
  }
}

template <int N>
TACET_KERNEL void line_ends(const double* weights, LineLayout layout, const Lanes* in, Lanes* lower,
                            Lanes* upper) {
  std::array<double, EvenOdd<N>::evens> on_even{};
  std::array<double, EvenOdd<N>::evens> on_odd{};
  for (int j = 0; j < count(on_even); ++j) {
    on_even[j] = (weights[j] + weights[N - 1 - j]) / 2;
    on_odd[j] = (weights[j] - weights[N - 1 - j]) / 2;
  }
  for (int block = 0; block < layout.outer; ++block, in += N * layout.inner) {
    for (int line = 0; line < layout.inner; ++line) {
      const EvenOdd<N> parts = load_line<N>(in + line, layout.inner);
      const Real even = parts.dot_even(on_even.data());
      const Real odd = parts.dot_odd(on_odd.data());
      simd::store(even + odd, *lower++);
      simd::store(even - odd, *upper++);
    }
  }
}

template <int N, int Dim>
void lift_fluxes(const double* lift, const std::array<double, 3>& factor,
                 const double* __restrict fluxes, int stride, int variables,
                 double* __restrict update) {
  constexpr int planes = Dim == 3 ? N : 1;
  std::array<std::array<double, N>, 6> weight{};
  for (int side = 0; side < 2 * Dim; ++side) {
    for (int i = 0; i < N; ++i) {
      weight[side][i] = factor[axis_of(side)] * (is_upper(side) ? -lift[N - 1 - i] : lift[i]);
    }
  }
  for (int v = 0; v < variables; ++v, fluxes += planes * N) {
    const auto across = [&](int axis, int node, int face_point) {
      return weight[2 * axis][node] * fluxes[2 * axis * stride + face_point] +
             weight[2 * axis + 1][node] * fluxes[(2 * axis + 1) * stride + face_point];
    };
    for (int k = 0; k < planes; ++k) {
      for (int j = 0; j < N; ++j, update += N) {
#pragma omp simd
        for (int i = 0; i < N; ++i) {
          double sum = across(0, i, k * N + j) + across(1, j, k * N + i);
          if constexpr (Dim == 3) sum += across(2, k, j * N + i);
          update[i] += sum;
        }
      }
    }
  }
}

template <int Columns>
TACET_KERNEL void combine(const Matrix& matrix, std::ptrdiff_t size, const Lanes* start,
                          const Lanes* in, Lanes* out) {
  const int rows = matrix.rows();
  const double* entries = matrix.by_row();
  for (std::ptrdiff_t at = 0; at < size; ++at) {
    const Real first = simd::load(start[at]);
    std::array<Real, Columns> terms;
    for (int j = 0; j < Columns; ++j) terms[j] = simd::load(in[j * size + at]);
    for (int i = 0; i < rows; ++i) {
      Real sum = first;
      for (int j = 0; j < Columns; ++j) sum += entries[i * Columns + j] * terms[j];
      simd::store(sum, out[i * size + at]);
    }
  }
}

template <int Columns>
TACET_KERNEL std::array<Lanes, 2> largest(const Matrix& matrix, std::ptrdiff_t size,
                                          const Lanes* in, int end, int stride) {
  std::array<Real, 2> most{Real(0.0), Real(0.0)};
  for (int at = 0; at < end; at += stride) {
    simd::unrolled<2>([&](auto i) {
      Real sum(0.0);
      simd::unrolled<Columns>(
          [&](auto j) { sum += matrix.by_row()[i * Columns + j] * simd::load(in[j * size + at]); });
      most[i] = max(most[i], abs(sum));
    });
  }
  std::array<Lanes, 2> result{};
  for (const int i : {0, 1}) simd::store(most[i], result[i]);
  return result;
}

template <int N>
void apply_lines_alone(LaneOperator matrix, LineLayout layout, const Lanes* in, Lanes* out) {
  apply_lines<N, false>(matrix, layout, in, in, out);
}

}  // namespace

EvenOddMatrix split_even_odd(const Matrix& matrix) {
  const int n = matrix.rows();
  EvenOddMatrix parts{n, {}, {}};
  for (int i = 0; 2 * i < n; ++i) {
    for (int j = 0; 2 * j < n; ++j) {
      parts.on_even[i][j] = (matrix(i, j) + matrix(i, n - 1 - j)) / 2;
      parts.on_odd[i][j] = (matrix(i, j) - matrix(i, n - 1 - j)) / 2;
    }
  }
  return parts;
}

const LineKernels& line_kernels(int nodes) {
  static constexpr auto table = for_all_degrees([]<int N>() {
    return LineKernels{apply_lines_alone<N>,
                       apply_lines<N, true>,
                       line_ends<N>,
                       {lift_fluxes<N, 2>, lift_fluxes<N, 3>}};
  });
  return table.at(nodes - 1);
}

void combine_slices(const Matrix& matrix, int size, const Lanes* start, const Lanes* in,
                    Lanes* out) {
  static constexpr auto table = for_all_degrees([]<int N>() { return &combine<N>; });
  table.at(matrix.columns() - 1)(matrix, size, start, in, out);
}

std::array<Lanes, 2> largest_products(const Matrix& matrix, int size, const Lanes* in, int end,
                                      int stride) {
  static constexpr auto table = for_all_degrees([]<int N>() { return &largest<N>; });
  return table.at(matrix.columns() - 1)(matrix, size, in, end, stride);
}

void copy_lanes(LaneSet lanes, const Lanes* from, int size, Lanes* to) {
  Lanes flags{};
  for (int i = 0; i < lane_count; ++i) flags.of_cell[i] = lanes[i] ? 1 : 0;
  const auto chosen = simd::load(flags) > Real(0.0);
  for (int i = 0; i < size; ++i)
    simd::store(select(chosen, simd::load(from[i]), simd::load(to[i])), to[i]);
}

void add_scaled(const Lanes* base, double factor, const Lanes* term, int size, Lanes* sum) {
  for (int i = 0; i < size; ++i) {
    simd::store(simd::load(base[i]) + factor * simd::load(term[i]), sum[i]);
  }
}

}  // namespace tacet
