// Operators on a line of N symmetric nodes. Split into its even and odd part, a line takes half
// the work.
#pragma once

#include "tacet/detail/physics.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

/// The middle node of an odd count belongs to the even part.
template <int N>
struct EvenOdd {
  static constexpr int odds = N / 2;
  static constexpr int evens = N - odds;

  /// Takes node j and its mirror image.
  void set(int j, simd::Real first, simd::Real last) {
    even[j] = j < odds ? first + last : first;
    if (j < odds) odd[j] = first - last;
  }

  [[nodiscard]] simd::Real dot_even(const double* row) const { return dot<evens>(row, even); }
  [[nodiscard]] simd::Real dot_odd(const double* row) const { return dot<odds>(row, odd); }

  /// Calls `put(node, value)` for each node of the product with a matrix.
  template <class Put>
  void times(const EvenOddMatrix& matrix, Put put) const {
    simd::unrolled<evens>([&](auto i) {
      const simd::Real from_odd = dot_odd(matrix.on_odd[i].data());
      if constexpr (i == odds) {
        put(i, from_odd);
      } else {
        const simd::Real from_even = dot_even(matrix.on_even[i].data());
        put(i, from_odd + from_even);
        put(N - 1 - i, from_odd - from_even);
      }
    });
  }

  std::array<simd::Real, evens> even;
  std::array<simd::Real, evens> odd;

 private:
  template <int Size>
  static simd::Real dot(const double* row, const std::array<simd::Real, evens>& part) {
    simd::Real sum(0.0);
    simd::unrolled<Size>(
        [&](auto j) { sum = j == 0 ? row[j] * part[j] : simd::fused(row[j], part[j], sum); });
    return sum;
  }
};

/// A table of `make<N>()` for lines of 1 to Highest + 1 nodes.
template <int Highest = max_degree, class Make>
constexpr auto for_all_degrees(Make make) {
  return [=]<int... P>(std::integer_sequence<int, P...>) {
    return std::array{make.template operator()<P + 1>()...};
  }
  (std::make_integer_sequence<int, Highest + 1>{});
}

}  // namespace tacet
