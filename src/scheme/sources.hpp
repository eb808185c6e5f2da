#pragma once

#include "mesh/mesh.hpp"
#include "scheme/site.hpp"
#include "scheme/spread.hpp"
#include "scheme/step.hpp"

namespace tacet {

/// All ranks call this.
std::vector<SourceSpread> spread_sources(const Problem& problem, const Discretisation& method,
                                         const Mesh& mesh);

/// For each of this rank's clusters. All ranks call this.
std::vector<std::vector<PlacedSource>> place_sources(const Problem& problem,
                                                     const Discretisation& method,
                                                     const Mesh& mesh);

/// The point sources during one step, for the cells of `kernels`.
class SourcesInStep {
 public:
  SourcesInStep(const Site& site, const Kernels& kernels, const Step& step)
      : site_(site), kernels_(kernels), step_(step) {}

  /// It has no terms if no source acts on the cell.
  Forcing forcing(int cell, const double* values);

 private:
  const Forcing::OverTime& amplitude_of(const PointSource& source);

  const Site& site_;
  const Kernels& kernels_;
  const Step& step_;
  std::vector<std::pair<const PointSource*, Forcing::OverTime>> known_;
};

}  // namespace tacet
