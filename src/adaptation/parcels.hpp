// Taking the leaves out of the clusters that change, and bringing each to its rank and place.
#pragma once

#include "mesh/refinement.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// What becomes of each of this rank's cells.
struct Moves {
  std::vector<Change> changes;
  Classes classes;
  std::vector<int> ranks;
};

/// A leaf on its way to a new cluster.
struct Parcel {
  Cell cell;
  Change change;
  std::int8_t step_class;
  const double* solution;
  const double* subcells;
  std::span<const double> auxiliary{};
};

struct Delivery {
  std::vector<bool> dissolved;
  std::vector<Parcel> parcels;   ///< Those that end up on this rank, by class and along the curve.
  std::vector<Buffer> arrivals;  ///< What those from other ranks point to.
};

/// All ranks call this.
Delivery deliver_parcels(const Scheme& scheme, const Moves& moves);

}  // namespace tacet
