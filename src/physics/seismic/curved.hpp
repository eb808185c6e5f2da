// Elastic waves on curved cells, after Duru and others (2019). The momentum takes the divergence of
// the tractions N . s, and the strain the slopes of the velocity, each times its normal:
//
//   J m_t = sum_a d(N_a . s)/d(xi_a),      J e_t = sum_a sym(N_a dv/d(xi_a)).
//
// The two are adjoint at the nodes, so no cell gains energy however rough it is. The conservation
// law would, by the products that its polynomials cannot hold.
#pragma once

#include "methods/curved/form.hpp"
#include "state/term.hpp"

namespace tacet {

/// Along each axis it has 2 d fluxes, in the order of the variables that flow there: minus the
/// traction, and minus the velocity.
class CurvedWaves : public Term, public CurvedForm {
 public:
  using CurvedForm::CurvedForm;

  [[nodiscard]] const CurvedForm* curved_form() const final { return this; }

  /// As `Rates::along_axis`, but only the slopes of those fluxes.
  virtual void along_axis(const Rates& rates, const BatchStep& step, int axis, const Stage& stage,
                          Lanes* slopes) const = 0;
  /// Adds the rates that such slopes make, times a factor.
  virtual void add_rates(const Rates& rates, const BatchStep& step, int axis, double factor,
                         const Lanes* slopes, Lanes* result) const = 0;
};

std::unique_ptr<CurvedWaves> make_curved_waves(const Physics& physics, const Map& map);

}  // namespace tacet
