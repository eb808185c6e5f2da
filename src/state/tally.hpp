#pragma once

#include <cstddef>
#include <cstdint>

#include "tacet/detail/physics.hpp"

namespace tacet {

/// The extremes of the variables among some cells.
struct Extent {
  void include(int v, double low, double high) {
    least[v] = std::min(least[v], low);
    most[v] = std::max(most[v], high);
    largest[v] = std::max({largest[v], -low, high});
  }

  static State all(double value) {
    State state;
    state.fill(value);
    return state;
  }

  State least = all(std::numeric_limits<double>::infinity());
  State most = all(-std::numeric_limits<double>::infinity());
  State largest{};  ///< Sizes.
};

/// What a step needs to know of some cells: a cluster's, a rank's, or all.
struct Tally {
  static constexpr int most_sums = 48;

  double signal_rate = 0;  ///< The largest, times the steps of class 0 that its cell takes at once.
  double peak_rate = 0;    ///< The same, after any step of the last round.
  Point fastest{};         ///< The centre of the cell that has that rate.
  std::int64_t cells = 0;
  std::int64_t limited = 0;
  double seconds_limiting = 0;  ///< In the last step.
  int variables = 0;
  int sums = 0;
  std::array<double, most_sums> of_terms{};  ///< From `Term::measure`.
  std::array<long double, max_fields> totals{};
  Extent extent{};  ///< Only with the limiter.

  /// The first ones hold all that a step within a window must leave behind.
  static int bytes_in_a_row(int variables) {
    return static_cast<int>(offsetof(Tally, totals) + variables * sizeof(long double));
  }

  void add(const Tally& other) {
    if (other.signal_rate > signal_rate) {
      signal_rate = other.signal_rate;
      fastest = other.fastest;
    }
    peak_rate = std::max(peak_rate, other.peak_rate);
    cells += other.cells;
    limited += other.limited;
    seconds_limiting += other.seconds_limiting;
    sums = std::max(sums, other.sums);
    for (int i = 0; i < other.sums; ++i) of_terms[i] += other.of_terms[i];
    variables = std::max(variables, other.variables);
    for (int v = 0; v < other.variables; ++v) {
      totals[v] += other.totals[v];
      extent.include(v, other.extent.least[v], other.extent.most[v]);
    }
  }
};

}  // namespace tacet
