// The hooks of a term that work on plain arrays. state/term.hpp has those that see clusters.
#pragma once

#include <optional>

#include "methods/arrays.hpp"
#include "numerics/basis.hpp"

namespace tacet {

class CurvedForm;
class Kernels;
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

/// Arrays of a batch, node by node, that terms add to.
struct Balance {
  Lanes* change;                 ///< Over the whole step, from all but the fluxes.
  std::array<Lanes*, 3> flux{};  ///< Null unless some term `sees_fluxes`.
  /// With the means: the fields of a `FaceTerm` for each axis, to be written.
  std::array<Lanes*, 3> to_faces{};
};

/// A term inside the predictor of a nonlinear PDE, for one batch of cells.
class BatchTerm {
 public:
  virtual ~BatchTerm() = default;

  /// Sees the start of the step. Returns whether it has changed the states there.
  virtual bool prepare(const Points& /*start*/, Lanes* /*states*/) { return false; }

  /// Adds its part at some states of the step. With a `weight`, they are among those that make the
  /// means.
  virtual void add(const Points& at, std::optional<double> weight, const Balance& balance) = 0;

  /// Once all have added, and before the divergence of the fluxes is taken. That of the means is
  /// the weak one.
  virtual void complete(const Balance&, bool /*are_means*/) {}

  [[nodiscard]] virtual bool sees_fluxes() const { return false; }

  /// Once the means of these cells are made.
  virtual void finish(LaneSet /*cells*/) {}

  /// Whether a cell that is at rest now may not be so later in the step.
  [[nodiscard]] virtual bool changes_in_time() const { return false; }
};

/// The step of one cell's finite volumes.
struct VolumeStep {
  const Basis& basis;
  const CellArrays& cell;
  Sites start;
  const std::array<Fields, 6>& fluxes;  ///< Through each side of each volume.
  Fields next;
};

/// A flux beside the equation's own, for which the face states have more fields at their end.
class FaceTerm {
 public:
  virtual ~FaceTerm() = default;

  [[nodiscard]] virtual int face_fields() const = 0;

  /// Those that follow a polynomial's fluxes, for the term's `integrate_face`.
  [[nodiscard]] virtual int flux_fields() const = 0;

  /// Finite volumes: fills the fields of a face state from its outer layer, and adds to the fluxes
  /// between a cell's own volumes.
  virtual void describe_layer(const Basis&, const CellArrays&, int side, const Sites& layer,
                              Fields fields) const = 0;
  virtual void add_inner_fluxes(const VolumeStep&) const = 0;

  /// Writes what is added to the flux of each variable, and for polynomials the `flux_fields`. The
  /// own fields start at the field `first` of the face states.
  virtual void find_flux(const Basis& face, int axis, const FaceArrays&, int first,
                         Fields added) const = 0;
  virtual void find_flux(const Kernels&, const BoundaryArrays&, int first, Fields added) const = 0;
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

  /// The same for a nonlinear PDE. A term that does so must also act on finite volumes.
  [[nodiscard]] virtual bool acts_within_steps() const { return false; }
  [[nodiscard]] virtual std::unique_ptr<BatchTerm> join_ladder(const Rates&,
                                                               const BatchStep&) const {
    return nullptr;
  }

  /// For polynomials on a mapped mesh, in place of the usual one. Its face states are flux-only.
  [[nodiscard]] virtual const CurvedForm* curved_form() const { return nullptr; }

  /// Adds to a polynomial's `update` as `Kernels::integrate_face` does. It must be linear in the
  /// fluxes.
  virtual void integrate_face(const CellArrays&, int /*stride*/) const {}

  /// Only one term may have one.
  [[nodiscard]] virtual const FaceTerm* on_faces() const { return nullptr; }

  /// Adds to the rate of the primitives in the first half of a step of finite volumes.
  virtual void add_drift(const Sites&, double /*dt*/, Fields /*rate*/) const {}

  /// Changes the next state of finite volumes: once it has their fluxes, and once it has all else.
  virtual void after_fluxes(const VolumeStep&) const {}
  virtual void after_volumes(const VolumeStep&) const {}

  /// Whether it uses `CellArrays::notes`. Only one term may.
  [[nodiscard]] virtual bool keeps_notes() const { return false; }

  /// What it makes of the signal rate of a cell, whose `solution` is given in this basis.
  [[nodiscard]] virtual double signal_rate(const Basis&, const CellArrays&, double rate) const {
    return rate;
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

inline const FaceTerm* face_term_of(const KernelTerms& terms) {
  for (const KernelTerm* term : terms) {
    if (term->on_faces() != nullptr) return term->on_faces();
  }
  return nullptr;
}

inline int face_fields_of(const KernelTerms& terms) {
  return face_term_of(terms) != nullptr ? face_term_of(terms)->face_fields() : 0;
}

inline KernelTerms those_within_steps(KernelTerms terms) {
  std::erase_if(terms, [](const KernelTerm* term) { return !term->acts_within_steps(); });
  return terms;
}

}  // namespace tacet
