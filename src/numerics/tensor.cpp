#include "numerics/tensor.hpp"

#include "support/buffer.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

/// c = a b.
struct Product {
  const double* a;
  const double* b;
  double* c;
  int rows;
  int depth;
  int columns;
};

constexpr int most_in_registers = 11;

/// The entry N - 1 is `make<N>()`.
constexpr auto for_all_sizes(auto make) {
  return [=]<int... I>(std::integer_sequence<int, I...>) {
    return std::array{make.template operator()<I + 1>()...};
  }
  (std::make_integer_sequence<int, most_in_registers>{});
}

template <std::size_t N>
simd::Real weighted_sum(const double* factors, const std::array<simd::Real, N>& vectors,
                        simd::Real sum = simd::Real(0.0)) {
  simd::unrolled<N>([&](auto i) { sum = simd::fused(factors[i], vectors[i], sum); });
  return sum;
}

/// The N terms of each sum from `first` on.
template <int N>
TACET_KERNEL void add_terms(const Product& product, int first) {
  const Product p = product;
  simd::for_each_chunk(p.columns, [&](auto chunk) {
    std::array<simd::Real, N> lines;
    simd::unrolled<N>(
        [&](auto k) { lines[k] = chunk.load_or_zero(p.b + (first + k) * p.columns); });
    for (int row = 0; row < p.rows; ++row) {
      double* sums = p.c + row * p.columns;
      chunk.store(weighted_sum(p.a + row * p.depth + first, lines,
                               first > 0 ? chunk.load_or_zero(sums) : simd::Real(0.0)),
                  sums);
    }
  });
}

void multiply(const Product& product) {
  static constexpr auto kernels = for_all_sizes([]<int N>() { return &add_terms<N>; });
  for (int first = 0; first < product.depth; first += most_in_registers)
    kernels[std::min(most_in_registers, product.depth - first) - 1](product, first);
}

/// Applies a matrix along x and one along y to planes of N by N values. What lies between the two
/// stays in registers.
template <int N>
TACET_KERNEL void apply_in_planes(const Matrix& along_x, const Matrix& along_y, const double* in,
                                  int planes, double* out) {
  const int width = along_x.rows();
  const int height = along_y.rows();
  simd::for_each_chunk(width, [&](auto chunk) {
    std::array<simd::Real, N> columns;
    simd::unrolled<N>(
        [&](auto i) { columns[i] = chunk.load_or_zero(along_x.by_column() + i * width); });
    const double* by_row = along_y.by_row();
    for (int plane = 0; plane < planes; ++plane) {
      std::array<simd::Real, N> lines;
      simd::unrolled<N>(
          [&](auto j) { lines[j] = weighted_sum(in + (plane * N + j) * N, columns); });
      for (int row = 0; row < height; ++row)
        chunk.store(weighted_sum(by_row + row * N, lines), out + (plane * height + row) * width);
    }
  });
}

constexpr auto plane_kernels = for_all_sizes([]<int N>() { return &apply_in_planes<N>; });

int output_size(const AxisMatrices& matrices, int dimension, int fields) {
  for (int axis = 0; axis < dimension; ++axis) fields *= matrices[axis]->rows();
  return fields;
}

}  // namespace

void apply_along(const Matrix& matrix, const double* in, int outer, int inner, double* out) {
  const int rows = matrix.rows();
  const int depth = matrix.columns();
  if (inner == 1) {
    multiply({in, matrix.by_column(), out, outer, depth, rows});
    return;
  }
  for (int o = 0; o < outer; ++o)
    multiply({matrix.by_row(), in + o * depth * inner, out + o * rows * inner, rows, depth, inner});
}

void apply_tensor(const AxisMatrices& matrices, int dimension, const double* in, int fields,
                  double* out) {
  thread_local std::array<Buffer, 2> between;
  if (dimension == 0) std::copy_n(in, fields, out);  // the face of a line is a point
  int inner = 1;
  int axis = 0;
  if (const int n = matrices[0]->columns();
      dimension > 1 && n == matrices[1]->columns() && n <= std::ssize(plane_kernels)) {
    const int planes = dimension > 2 ? fields * matrices[2]->columns() : fields;
    inner = matrices[0]->rows() * matrices[1]->rows();
    double* result = dimension > 2 ? between[1].at_least(planes * inner) : out;
    plane_kernels[n - 1](*matrices[0], *matrices[1], in, planes, result);
    in = result;
    axis = 2;
  }
  for (; axis < dimension; ++axis) {
    int outer = fields;
    for (int later = axis + 1; later < dimension; ++later) outer *= matrices[later]->columns();
    const int rows = matrices[axis]->rows();
    double* result = axis + 1 == dimension ? out : between[axis].at_least(outer * rows * inner);
    apply_along(*matrices[axis], in, outer, inner, result);
    in = result;
    inner *= rows;
  }
}

void add_tensor(const AxisMatrices& matrices, int dimension, const double* in, int fields,
                double* out) {
  thread_local Buffer scratch;
  const int size = output_size(matrices, dimension, fields);
  double* term = scratch.at_least(size);
  apply_tensor(matrices, dimension, in, fields, term);
  for (int i = 0; i < size; ++i) out[i] += term[i];
}

}  // namespace tacet
