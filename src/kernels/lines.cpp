#include "kernels/lines.hpp"

#include <utility>

#include "kernels/kernels.hpp"
#include "numerics/simd.hpp"

namespace tacet {
namespace {

using simd::Real;

/// The even and odd parts of one line. The middle node of an odd count belongs to the even part.
template <int N>
struct Parts {
  static constexpr int odds = N / 2;
  static constexpr int evens = N - odds;

  Parts(const Lanes* line, std::ptrdiff_t stride) {
    for (int j = 0; j < odds; ++j) {
      const Real first = simd::load(line[j * stride]);
      const Real last = simd::load(line[(N - 1 - j) * stride]);
      even[j] = first + last;
      odd[j] = first - last;
    }
    if constexpr (evens > odds) even[odds] = simd::load(line[odds * stride]);
  }

  std::array<Real, evens> even;
  std::array<Real, odds> odd;
};

template <std::size_t Size>
Real dot(const std::array<Real, Size>& a, const std::array<Real, Size>& b) {
  Real sum(0.0);
  if constexpr (Size > 0) sum = a[0] * b[0];
  for (std::size_t j = 1; j < Size; ++j) sum += a[j] * b[j];
  return sum;
}

template <std::size_t Size>
std::array<Real, Size> load_row(const std::array<Lanes, EvenOddMatrix::half>& row) {
  std::array<Real, Size> result;
  for (std::size_t j = 0; j < Size; ++j) result[j] = simd::load(row[j]);
  return result;
}

template <int N, bool Onto>
[[gnu::flatten]] void apply_lines(const EvenOddMatrix& matrix, LineLayout layout, const Lanes* in,
                                  const Lanes* base, Lanes* out) {
  constexpr int odds = Parts<N>::odds;
  constexpr int evens = Parts<N>::evens;
  std::array<std::array<Real, evens>, odds> on_even;
  std::array<std::array<Real, odds>, evens> on_odd;
  for (int i = 0; i < odds; ++i) on_even[i] = load_row<evens>(matrix.on_even[i]);
  for (int i = 0; i < evens; ++i) on_odd[i] = load_row<odds>(matrix.on_odd[i]);

  const std::ptrdiff_t stride = layout.inner;
  for (std::ptrdiff_t block = 0; block < layout.outer * N * stride; block += N * stride) {
    for (std::ptrdiff_t line = block; line < block + stride; ++line) {
      const Parts<N> parts(in + line, stride);
      const auto put = [&](int node, Real value) {
        const std::ptrdiff_t at = line + node * stride;
        simd::store(Onto ? simd::load(base[at]) + value : value, out[at]);
      };
#pragma GCC unroll 5
      for (int i = 0; i < odds; ++i) {
        const Real odd = dot(on_even[i], parts.even);
        const Real even = dot(on_odd[i], parts.odd);
        put(i, even + odd);
        put(N - 1 - i, even - odd);
      }
      if constexpr (evens > odds) put(odds, dot(on_odd[odds], parts.odd));
    }
  }
}

template <int N>
[[gnu::flatten]] void line_ends(const double* weights, LineLayout layout, const Lanes* in,
                                Lanes* lower, Lanes* upper) {
  std::array<Real, Parts<N>::evens> on_even;
  std::array<Real, Parts<N>::odds> on_odd;
  for (int j = 0; j < count(on_even); ++j) on_even[j] = Real((weights[j] + weights[N - 1 - j]) / 2);
  for (int j = 0; j < count(on_odd); ++j) on_odd[j] = Real((weights[j] - weights[N - 1 - j]) / 2);
  for (int block = 0; block < layout.outer; ++block, in += N * layout.inner) {
    for (int line = 0; line < layout.inner; ++line) {
      const Parts<N> parts(in + line, layout.inner);
      const Real even = dot(on_even, parts.even);
      const Real odd = dot(on_odd, parts.odd);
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
[[gnu::flatten]] void combine(const Matrix& matrix, std::ptrdiff_t size, const Lanes* start,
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

template <int N>
constexpr LineKernels kernels_for() {
  return {[](const EvenOddMatrix& matrix, LineLayout layout, const Lanes* in, Lanes* out) {
            apply_lines<N, false>(matrix, layout, in, in, out);
          },
          apply_lines<N, true>,
          line_ends<N>,
          {lift_fluxes<N, 2>, lift_fluxes<N, 3>}};
}

constexpr auto all_degrees = std::make_integer_sequence<int, max_degree + 1>{};

}  // namespace

void EvenOddMatrix::assign(const Matrix& matrix, const Lanes& factor) {
  const int n = matrix.rows();
  const Real scale = 0.5 * simd::load(factor);
  for (int i = 0; 2 * i < n; ++i) {
    for (int j = 0; 2 * j < n; ++j) {
      simd::store(scale * (matrix(i, j) + matrix(i, n - 1 - j)), on_even[i][j]);
      simd::store(scale * (matrix(i, j) - matrix(i, n - 1 - j)), on_odd[i][j]);
    }
  }
}

const LineKernels& line_kernels(int nodes) {
  static constexpr auto table = []<int... P>(std::integer_sequence<int, P...>) {
    return std::array{kernels_for<P + 1>()...};
  }
  (all_degrees);
  return table.at(nodes - 1);
}

void combine_slices(const Matrix& matrix, int size, const Lanes* start, const Lanes* in,
                    Lanes* out) {
  static constexpr auto table = []<int... P>(std::integer_sequence<int, P...>) {
    return std::array{&combine<P + 1>...};
  }
  (all_degrees);
  table.at(matrix.columns() - 1)(matrix, size, start, in, out);
}

void copy_lanes(LaneSet lanes, const Lanes* from, int size, Lanes* to) {
  Lanes flags{};
  for (int i = 0; i < lane_count; ++i) flags.of_cell[i] = lanes[i] ? 1 : 0;
  const auto chosen = simd::load(flags) > Real(0.0);
  for (int i = 0; i < size; ++i) simd::store(select(chosen, simd::load(from[i]), simd::load(to[i])), to[i]);
}

void add_scaled(const Lanes* base, double factor, const Lanes* term, int size, Lanes* sum) {
  for (int i = 0; i < size; ++i) {
    simd::store(simd::load(base[i]) + factor * simd::load(term[i]), sum[i]);
  }
}

}  // namespace tacet
