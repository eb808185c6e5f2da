#include "methods/ader/lines.hpp"

#include <tuple>

#include "tacet/detail/even_odd.hpp"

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
        simd::store(Onto ? simd::fused(factor, value, simd::load(base[at])) : factor * value,
                    out[at]);
      });
    }
  }
}

/// The values at both ends of a line.
template <int N>
class Ends {
 public:
  explicit Ends(const double* of_lower_end) {
    for (int j = 0; j < count(on_even_); ++j) {
      on_even_[j] = (of_lower_end[j] + of_lower_end[N - 1 - j]) / 2;
      on_odd_[j] = (of_lower_end[j] - of_lower_end[N - 1 - j]) / 2;
    }
  }

  std::pair<Real, Real> operator()(const Lanes* line, std::ptrdiff_t stride) const {
    const EvenOdd<N> parts = load_line<N>(line, stride);
    const Real even = parts.dot_even(on_even_.data());
    const Real odd = parts.dot_odd(on_odd_.data());
    return {even + odd, even - odd};
  }

 private:
  std::array<double, EvenOdd<N>::evens> on_even_;
  std::array<double, EvenOdd<N>::evens> on_odd_;
};

template <int N>
TACET_KERNEL void line_ends(const double* weights, LineLayout layout, const Lanes* in, Lanes* lower,
                            Lanes* upper) {
  const Ends<N> ends(weights);
  for (int block = 0; block < layout.outer; ++block, in += N * layout.inner) {
    for (int line = 0; line < layout.inner; ++line) {
      const auto [below, above] = ends(in + line, layout.inner);
      simd::store(below, *lower++);
      simd::store(above, *upper++);
    }
  }
}

template <int N>
TACET_KERNEL void ends_in_cells(const double* weights, std::span<const NodeLine> lines,
                                const Lanes* in, const std::array<double*, lane_count>& cells,
                                int to_upper) {
  const Ends<N> ends(weights);
  for (int first = 0; first < count(lines); first += lane_count) {
    std::array<Real, lane_count> lower;
    std::array<Real, lane_count> upper;
    simd::unrolled<lane_count>([&](auto i) {
      std::tie(lower[i], upper[i]) = ends(in + lines[first + i].first, lines[first + i].stride);
    });
    simd::transpose(lower);
    simd::transpose(upper);
    simd::unrolled<lane_count>([&](auto i) {
      constexpr int lane = lane_count - 1 - i;
      double* cell = cells[lane] + first;
      lower[lane].store_aligned(cell);
      upper[lane].store_aligned(cell + to_upper);
    });
  }
}

/// What the fluxes of one side give some nodes of a plane. `row` has one for each line along the
/// axis.
template <int N, int Dim, int Axis, int First>
Real on_plane(const double* row) {
  [[maybe_unused]] constexpr auto line_of = [](int lane) {
    const int node = std::min(First + lane, N * N - 1);
    return Axis == 0 ? node / N : node % N;
  };
  if constexpr (Dim == 1) {
    return Real(*row);
  } else if constexpr (N <= lane_count) {
    return simd::shuffled(simd::chunk_of<0, N>().load_or_zero(row), line_of);
  } else if constexpr (Axis == 0) {
    constexpr int line = First / N;
    return simd::shuffled(simd::chunk_of<line, std::min(2, N - line)>().load_or_zero(row),
                          [](int lane) { return decltype(line_of){}(lane)-line; });
  } else if constexpr (constexpr int before_end = N - First % N; before_end >= lane_count) {
    return Real::load_unaligned(row + First % N);
  } else {  // the end of the row, and then its start
    return simd::LastChunk{First % N, before_end}.load_over(
        simd::shuffled(Real::load_unaligned(row),
                       [](int lane) { return std::max(0, lane - before_end); }),
        row);
  }
}

template <int N, int Dim>
TACET_KERNEL void lift_fluxes(const LiftWeights& weights, const Point& factor,
                              const SideFluxes& fluxes, double* __restrict update) {
  constexpr int plane = Dim == 1 ? N : N * N;
  const std::ptrdiff_t upper = fluxes.stride;
  std::array<const double*, 3> of_axis{};
  for (int axis = 0; axis < Dim; ++axis) of_axis[axis] = fluxes.values + 2 * axis * upper;
  const std::array in_plane{weights.in_plane[0].data(), weights.in_plane[1].data(),
                            weights.in_plane[2].data(), weights.in_plane[3].data()};
  for (const int axes : fluxes.axes) {
    for (int k = 0; k < (Dim == 3 ? N : 1); ++k, update += plane) {
      simd::unrolled<(plane + lane_count - 1) / lane_count>([&](auto i) {
        constexpr int first = i * lane_count;
        const auto chunk = simd::chunk_of<first, plane - first>();
        Real sum = chunk.load_or_zero(update);
        const auto add = [&](int axis, Real of_lower, Real below, Real of_upper, Real above) {
          sum = simd::fused(factor[axis], simd::fused(of_lower, below, of_upper * above), sum);
        };
        simd::unrolled<std::min(2, Dim)>([&](auto axis) {
          if ((axes >> axis & 1) == 0) return;
          const double* row = of_axis[axis] + k * N;
          add(axis, Real::load_unaligned(in_plane[2 * axis] + first),
              on_plane<N, Dim, axis, first>(row),
              Real::load_unaligned(in_plane[2 * axis + 1] + first),
              on_plane<N, Dim, axis, first>(row + upper));
        });
        if (Dim == 3 && (axes & 4) != 0) {
          add(2, weights.on_line[0][k], chunk.load_or_zero(of_axis[2]), weights.on_line[1][k],
              chunk.load_or_zero(of_axis[2] + upper));
        }
        chunk.store(sum, update);
      });
    }
    for (int axis = 0; axis < Dim; ++axis) of_axis[axis] += (axes >> axis & 1) * power(N, Dim - 1);
  }
}

template <int Columns>
TACET_KERNEL void combine_terms(const double* weights, const Lanes* const* terms,
                                const Lanes* start, int first, int size, Lanes* out) {
  std::array<Real, Columns> weight;
  std::array<const Lanes*, Columns> term;
  simd::unrolled<Columns>([&](auto j) {
    weight[j] = Real(weights[j]);
    term[j] = terms[j] + first;
  });
  for (std::ptrdiff_t at = 0; at < size; ++at) {
    Real sum = simd::load(start[first + at]);
    simd::unrolled<Columns>(
        [&](auto j) { sum = simd::fused(weight[j], simd::load(term[j][at]), sum); });
    simd::store(sum, out[at]);
  }
}

template <int Columns>
TACET_KERNEL std::array<Lanes, 2> largest(const Matrix& matrix, const Lanes* const* columns,
                                          int offset, std::span<const int> places) {
  std::array<Real, 2> most{Real(0.0), Real(0.0)};
  for (const int at : places) {
    simd::unrolled<2>([&](auto i) {
      Real sum(0.0);
      simd::unrolled<Columns>([&](auto j) {
        sum =
            simd::fused(matrix.by_row()[i * Columns + j], simd::load(columns[j][offset + at]), sum);
      });
      most[i] = max(most[i], abs(sum));
    });
  }
  std::array<Lanes, 2> result;
  for (const int i : {0, 1}) simd::store(most[i], result[i]);
  return result;
}

template <int N>
void apply_lines_alone(LaneOperator matrix, LineLayout layout, const Lanes* in, Lanes* out) {
  apply_lines<N, false>(matrix, layout, in, in, out);
}

}  // namespace

LiftWeights::LiftWeights(const Basis& basis) {
  const int n = basis.per_axis();
  const Matrix at_lower_end = basis.sampling(std::array{0.0});
  std::vector<double> of_lower_side = basis.rule().weights;
  for (int i = 0; i < n; ++i) of_lower_side[i] = at_lower_end(0, i) / of_lower_side[i];
  for (int i = 0; i < n; ++i) {
    on_line[0].push_back(of_lower_side[i]);
    on_line[1].push_back(-of_lower_side[n - 1 - i]);
  }
  for (int side = 0; side < 4; ++side) {
    for (int node = 0; node < n * n + lane_count; ++node)
      in_plane[side].push_back(on_line[side % 2][digits(node, n)[axis_of(side)]]);
  }
}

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
                       ends_in_cells<N>,
                       {lift_fluxes<N, 1>, lift_fluxes<N, 2>, lift_fluxes<N, 3>}};
  });
  return table.at(nodes - 1);
}

void combine(const double* weights, std::span<const Lanes* const> terms, const Lanes* start,
             int first, int size, Lanes* out) {
  static constexpr auto table =
      for_all_degrees<max_degree + 2>([]<int N>() { return &combine_terms<N>; });
  table.at(terms.size() - 1)(weights, terms.data(), start, first, size, out);
}

std::array<Lanes, 2> largest_products(const Matrix& matrix, std::span<const Lanes* const> columns,
                                      int offset, std::span<const int> places) {
  static constexpr auto table = for_all_degrees([]<int N>() { return &largest<N>; });
  return table.at(matrix.columns() - 1)(matrix, columns.data(), offset, places);
}

void copy_lanes(LaneSet lanes, const Lanes* from, int size, Lanes* to) {
  Lanes flags{};
  for (int i = 0; i < lane_count; ++i) flags.of_cell[i] = lanes[i] ? 1 : 0;
  const auto chosen = simd::load(flags) > Real(0.0);
  for (int i = 0; i < size; ++i)
    simd::store(select(chosen, simd::load(from[i]), simd::load(to[i])), to[i]);
}

}  // namespace tacet
