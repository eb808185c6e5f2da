// The two limits of one core: fused multiply-adds from registers, and a stream through memory.
#include <benchmark/benchmark.h>

#include "support/buffer.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

void fma_peak(benchmark::State& state) {
  constexpr int chains = 12;  // more than the latency times the number of units
  constexpr int length = 4096;
  double factor = 0.999;
  benchmark::DoNotOptimize(factor);
  for ([[maybe_unused]] auto round : state) {
    std::array<simd::Real, chains> sums;
    for (int i = 0; i < chains; ++i) sums[i] = simd::Real(factor + i);
    for (int step = 0; step < length; ++step) {
      for (simd::Real& sum : sums) sum = sum * factor + factor;
    }
    double total = 0;
    for (const simd::Real& sum : sums) total += simd::sum(sum);
    benchmark::DoNotOptimize(total);
  }
  state.counters["gflops"] = {2e-9 * chains * length * lane_count,
                              benchmark::Counter::kIsIterationInvariantRate};
}

/// Reads and writes back every value of an array far larger than the caches, as a sweep does.
void memory_bandwidth(benchmark::State& state) {
  Buffer array(std::size_t{64} << 20);
  std::fill_n(array.data(), array.size(), 1.0);
  for ([[maybe_unused]] auto round : state) {
    std::for_each_n(array.data(), array.size(), [](double& value) { value += 1; });
    benchmark::ClobberMemory();
  }
  state.counters["gbytes"] = {2e-9 * static_cast<double>(array.bytes()),
                              benchmark::Counter::kIsIterationInvariantRate};
}

BENCHMARK(fma_peak);
BENCHMARK(memory_bandwidth);

}  // namespace
}  // namespace tacet
