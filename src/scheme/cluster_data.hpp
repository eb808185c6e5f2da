#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/kernels.hpp"
#include "mesh/cluster.hpp"
#include "support/buffer.hpp"

namespace tacet {

struct CellStatus {
  double signal_rate = 0;   ///< Infinite if the state is not physical.
  double predicted_dt = 0;  ///< What the hull and `update` were predicted with. 0 if they were not.
  bool troubled = false;    ///< Failed the check, and waits for the limiter.
  bool squeezed = false;    ///< No physical polynomial fits its subcells, so it stays on them.
  Buffer subcells;          ///< Only while the cell is limited.
};

/// What a step needs to know of some cells: a cluster's, a rank's, or all.
struct Tally {
  double signal_rate = 0;
  Point fastest{};  ///< The centre of the cell that has that rate.
  std::int64_t cells = 0;
  std::int64_t troubled = 0;
  std::int64_t limited = 0;
  std::array<long double, max_fields> totals{};

  void add(const Tally& other);
};

/// The limiter's arrays for one step, for troubled cells and their neighbours only.
struct Patches {
  std::vector<int> cells;
  std::vector<int> faces;      ///< Those with a troubled cell on either side.
  std::vector<int> record_of;  ///< For each slot: its record in `traces` and `fluxes`, or -1.
  Records before;              ///< The subcells of `cells` at the start of the step.
  Records traces;
  Records fluxes;
  Records received;  ///< From other ranks, by border face.
};

/// The solver's state in one cluster.
struct ClusterData {
  Records solution;  ///< By cell.
  Records update;
  Records means;
  std::vector<CellStatus> status;

  Records hull;                     ///< By slot.
  std::array<Records, 2> sent;      ///< By parity and border face: copies of the hull.
  std::array<Records, 2> received;  ///< The same, from other ranks, by remote border face.

  // Only with the limiter. Without it, a flux takes the place of its trace.
  Records flux;      ///< By slot.
  Records previous;  ///< By cell: the solution to roll back to.
  Records bounds;    ///< By cell: its own.
  Records allowed;   ///< By cell: its own merged with its neighbours'.
  Patches patches;

  std::vector<std::pair<int, int>> sources;  ///< Cells and the point sources in them.
  Tally tally;

  [[nodiscard]] const Records& fluxes() const { return flux.buffer() ? flux : hull; }
  [[nodiscard]] std::size_t bytes() const;

  /// Takes the page faults of the arrays that the first step would otherwise be the first to write.
  void touch() const;
};

}  // namespace tacet
