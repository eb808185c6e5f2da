#pragma once

#include <vector>

namespace tacet {

/// A small dense operator, row by row. Eigen computes these at set-up and stays out of headers.
class Matrix {
 public:
  Matrix() = default;

  template <class Entry>
  Matrix(int rows, int columns, Entry entry)
      : rows_(rows), columns_(columns), by_row_(rows * columns), by_column_(rows * columns) {
    for (int i = 0; i < rows; ++i) {
      for (int j = 0; j < columns; ++j)
        by_row_[i * columns + j] = by_column_[j * rows + i] = static_cast<double>(entry(i, j));
    }
  }

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  double operator()(int row, int column) const { return by_row_[row * columns_ + column]; }
  [[nodiscard]] const double* by_row() const { return by_row_.data(); }
  [[nodiscard]] const double* by_column() const { return by_column_.data(); }

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<double> by_row_;
  std::vector<double> by_column_;
};

}  // namespace tacet
