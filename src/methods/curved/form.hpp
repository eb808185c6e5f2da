#pragma once

#include "methods/ader/rates.hpp"
#include "methods/face_format.hpp"

namespace tacet {

/// How the polynomials of curved cells take the divergence of a flux. This one is the conservation
/// law of pde/metric.hpp, whose face states hold N . F.
class CurvedForm {
 public:
  explicit CurvedForm(const Physics& physics) : physics_(physics) {}
  CurvedForm(const CurvedForm&) = delete;
  CurvedForm& operator=(const CurvedForm&) = delete;
  virtual ~CurvedForm() = default;

  /// So many of `Metric::terms` are in a `BatchStep`.
  [[nodiscard]] virtual int metric_fields() const { return Metric::fields(physics_.dimension()); }

  struct Stage {
    const Lanes* states;
    double time;  ///< A share of the step.
    bool weakly;
  };
  /// result = base - time dt div F. Without a base, that is 0.
  virtual void add_slopes(const Rates& rates, const BatchStep& step, const Stage& stage,
                          const Lanes* base, Lanes* result) const;

  /// What the faces of each axis get as their fluxes, at the nodes.
  virtual void find_fluxes(LaneStates q, const Lanes* metrics, int nodes,
                           const std::array<Lanes*, 3>& flux) const;
  /// How those turn, given how the equation's fields do.
  [[nodiscard]] virtual Turning turning_of_fluxes(const Turning& of_fields, int /*axis*/) const {
    return of_fields.of_fluxes(physics_.variables());
  }
  /// As `Kernels::integrate_face`. Each of the `factors` is dt over a width.
  virtual void lift(const LiftWeights& weights, const Point& factors, const SideFluxes& fluxes,
                    const Metric& metric, double* update) const;

  /// As in `Rates`. The mean fluxes of a nonlinear PDE become those of the faces.
  void integrate_volume(const Rates& rates, const BatchStep& step, const Evolved& means) const;
  void add_product(const Rates& rates, const BatchStep& step, const Lanes* states, double weight,
                   Lanes* sum) const;

 private:
  void take_along_normals(const Lanes* metrics, int nodes, const std::array<Lanes*, 3>& flux) const;

  const Physics& physics_;
};

}  // namespace tacet
