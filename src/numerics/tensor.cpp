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
  for (int axis = 0; axis < dimension; ++axis) {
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
