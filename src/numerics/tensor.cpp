#include "numerics/tensor.hpp"

#include "support/buffer.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

struct Product {
  const double* a;
  const double* b;
  double* c;
  int depth;
  int columns;
};

/// Several rows at once share the loads of b and hide the latency of their sums.
template <int Rows, class Chunk>
void multiply_rows(const Product& product, int first, Chunk chunk) {
  const auto [a, b, c, depth, columns] = product;
  std::array<simd::Real, Rows> sums;
  sums.fill(simd::Real(0.0));
  for (int k = 0; k < depth; ++k) {
    const simd::Real row = chunk.load_or_zero(b + k * columns);
    for (int i = 0; i < Rows; ++i) sums[i] += a[(first + i) * depth + k] * row;
  }
  for (int i = 0; i < Rows; ++i) chunk.store(sums[i], c + (first + i) * columns);
}

/// c = a b. The last block overlaps the one before, which is faster than masks or single rows.
TACET_KERNEL void multiply(const Product& product, int rows) {
  const auto all_rows = [&](auto chunk) {
    for (int row = 0; rows >= 4 && row < rows; row += 4)
      multiply_rows<4>(product, std::min(row, rows - 4), chunk);
    for (int row = 0; rows < 4 && row < rows; ++row) multiply_rows<1>(product, row, chunk);
  };
  if (product.columns < lane_count) return simd::for_each_chunk(product.columns, all_rows);
  for (int first = 0; first < product.columns; first += lane_count)
    all_rows(simd::FullChunk{std::min(first, product.columns - lane_count)});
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
    const auto dot = [](const double* factors, const std::array<simd::Real, N>& vectors) {
      simd::Real sum(0.0);
      simd::unrolled<N>([&](auto i) { sum += factors[i] * vectors[i]; });
      return sum;
    };
    const double* by_row = along_y.by_row();
    for (int plane = 0; plane < planes; ++plane) {
      std::array<simd::Real, N> lines;
      simd::unrolled<N>([&](auto j) { lines[j] = dot(in + (plane * N + j) * N, columns); });
      for (int row = 0; row < height; ++row)
        chunk.store(dot(by_row + row * N, lines), out + (plane * height + row) * width);
    }
  });
}

constexpr auto plane_kernels = []<int... I>(std::integer_sequence<int, I...>) {
  return std::array{&apply_in_planes<I + 1>...};
}
(std::make_integer_sequence<int, 11>{});  // more lines would not fit the registers

int output_size(const AxisMatrices& matrices, int dimension, int fields) {
  for (int axis = 0; axis < dimension; ++axis) fields *= matrices[axis]->rows();
  return fields;
}

}  // namespace

void apply_along(const Matrix& matrix, const double* in, int outer, int inner, double* out) {
  const int rows = matrix.rows();
  const int depth = matrix.columns();
  if (inner == 1) {
    multiply({in, matrix.by_column(), out, depth, rows}, outer);
    return;
  }
  for (int o = 0; o < outer; ++o)
    multiply({matrix.by_row(), in + o * depth * inner, out + o * rows * inner, depth, inner}, rows);
}

void apply_tensor(const AxisMatrices& matrices, int dimension, const double* in, int fields,
                  double* out) {
  thread_local std::array<Buffer, 2> between;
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
