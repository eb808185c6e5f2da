#pragma once

#include <array>

namespace tacet {

/// A position or an extent. In 2D the third entry is not used.
using Point = std::array<double, 3>;

/// The sides of a cell are numbered x lower, x upper, y lower, ...
constexpr int axis_of(int side) { return side / 2; }
constexpr bool is_upper(int side) { return side % 2 == 1; }
constexpr int opposite(int side) { return side ^ 1; }

constexpr int power(int base, int exponent) {
  int result = 1;
  for (int i = 0; i < exponent; ++i) result *= base;
  return result;
}

/// Splits the number of a point in a cube of n^3, x fastest, into its three indices.
constexpr std::array<int, 3> digits(int number, int n) {
  return {number % n, number / n % n, number / (n * n)};
}

/// The i-th axis that runs along a face normal to `axis`.
constexpr int tangent(int axis, int i) { return i < axis ? i : i + 1; }

/// The size of a container as the `int` that indices are kept in.
template <class Container>
constexpr int count(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace tacet
