// The hooks of a term that work on plain arrays. state/term.hpp has those that see clusters.
#pragma once

#include "methods/arrays.hpp"
#include "numerics/basis.hpp"

namespace tacet {

class Rates;
struct BatchStep;

/// A rate inside the predictor of a linear PDE, for one batch of cells.
class BatchRate {
 public:
  virtual ~BatchRate() = default;

  /// One stage of Horner's rule: takes `time` of the step from the start, at the rates of
  /// `states`. `result` has the equation's own part already.
  virtual void advance(const Lanes* states, double time, std::span<const double> of_forcing,
                       Lanes* result) = 0;

  /// The same for the whole step, into the cells' updates. Returns the operations for one cell.
  virtual double finish(const Lanes* mean, std::span<const double> of_forcing, Lanes* update) = 0;
};

/// Any thread may call these at any time. None is called for a single point.
class KernelTerm {
 public:
  virtual ~KernelTerm() = default;

  /// Null if it adds nothing to this batch.
  [[nodiscard]] virtual std::unique_ptr<BatchRate> join_predictor(const Rates&,
                                                                  const BatchStep&) const {
    return nullptr;
  }

  /// A change of the cells' `update`, once it has the fluxes that are in their `hull`.
  virtual void after_corrector(const Physics&, const Basis&, const Corrected&) const {}

  /// Returns whether it has made a function physical, in a gentler way than shrinking it would.
  virtual bool repair(const Physics&, const Basis&, double* /*values*/) const { return false; }

  // Bounds beside the physical ones: of a function, of its means on the parts of a cell that is
  // about to be split, of its primitives between its points, and of what a side brings in.
  virtual void bound(const Basis&, double* /*values*/) const {}
  virtual void bound_parts(const Basis&, ConstFields /*means*/, double* /*values*/) const {}
  virtual void bound_samples(const Basis&, const double* /*values*/, Fields /*samples*/) const {}
  virtual void check_inflow(const std::string& /*origin*/, double /*time*/,
                            std::span<const State> /*primitives*/) const {}

  /// A change of the volumes beyond a boundary, given the outer two layers inside.
  virtual void shape_ghosts(const Physics&, const BoundaryArrays&,
                            const std::array<ConstFields, 2>& /*layers*/, Fields /*ghosts*/) const {
  }

  /// A change of the flux through a boundary, given the states inside. Their fluxes are null unless
  /// they are means over the step. Flux-only kernels have no states, and do not call it.
  virtual void after_boundary(const Physics&, const BoundaryArrays&, ConstFields /*states*/,
                              ConstFields /*fluxes*/) const {}
};

using KernelTerms = std::vector<const KernelTerm*>;

}  // namespace tacet
