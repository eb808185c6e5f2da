#pragma once

#include "tacet/detail/simd.hpp"

namespace tacet {

/// Central ones along lines of n values that are `run` apart, and one-sided ones at their ends.
TACET_KERNEL inline void put_differences(const double* values, int size, int n, int run,
                                         double inverse_width, double* slopes) {
  const auto put = [&](int first, int number, int below, int above, double factor) {
    simd::for_each_chunk(number, [&](auto chunk) {
      chunk.store(
          factor * (chunk.load(values + first + above) - chunk.load(values + first - below)),
          slopes + first);
    });
  };
  put(run, size - 2 * run, run, run, inverse_width / 2);
  for (int first = 0; first < size; first += n * run) {
    const int last = first + (n - 1) * run;
    if (run == 1) {
      slopes[first] = inverse_width * (values[first + 1] - values[first]);
      slopes[last] = inverse_width * (values[last] - values[last - 1]);
      continue;
    }
    put(first, run, 0, run, inverse_width);
    put(last, run, run, 0, inverse_width);
  }
}

}  // namespace tacet
