// The auxiliary fields of elastic waves that lose energy. With R_i for the part of the rate that
// comes from axis i, and e for the elastic strain:
//
//   an absorbing layer:  Q_t = ... - psi_i - s_i Q,  psi_i,t = d_i R_i - (d_i + alpha_i) psi_i,
//   attenuation:         e_t = ... - a_l,t,          a_l,t = omega_l (Y_l e - a_l).
//
// The first stretches axis i by 1 + d_i / (alpha_i + i omega), and has a sponge s_i. R_i includes
// the fluxes through the faces, without which the layer would be unstable. In the second, a_l is
// the strain of a spring and dashpot in series with the elastic spring. Neither has a flux, so
// hulls do not grow. On a curved cell, R_i and psi_i are the slopes of `CurvedWaves`.
#pragma once

#include "methods/ader/lines.hpp"
#include "methods/ader/transposition.hpp"
#include "physics/seismic/layer.hpp"
#include "state/context.hpp"

namespace tacet {

struct Attenuation {
  std::vector<double> frequencies;  ///< Of its mechanisms. Empty if there is none.
  /// Writes each one's weight for bulk and for shear.
  std::function<void(const Point&, double* weights)> weights_at;
};

/// What takes energy from the waves in one cell. Its rows are those of the mechanisms, and then
/// those of the axes along which it is in the layer.
struct CellLosses : Auxiliary {
  static const CellLosses& of(const CellArrays& cell) {
    return static_cast<const CellLosses&>(*cell.kind);
  }

  std::array<int, 3> row_of_axis{-1, -1, -1};
  std::array<Damping, 3> along;
  /// For each node, or once if all are alike: each mechanism's weight for bulk and for shear.
  std::vector<double> weights;
};

/// An explicit step must be shorter than any decay. It is then at most 0.8 of that time.
inline double signal_rate_of_decay(const Kernels& kernels, double decay_rate) {
  return 1.25 * kernels.stability_limit() * decay_rate;
}

class Losses final : public AuxiliaryTerm {
 public:
  Losses(const Domain& domain, const AbsorbingLayer& layer, const Attenuation& attenuation,
         const Physics& physics, const Basis& basis);

  /// One for each variable that flows along an axis.
  [[nodiscard]] int fields() const override { return 2 * d_; }
  [[nodiscard]] double mean_rows() const override;
  [[nodiscard]] Kinds kinds_in(const Spacetree& tree, const Cell& cell) const override;
  [[nodiscard]] std::unique_ptr<Auxiliary> describe(const Kernels& kernels, const Spacetree& tree,
                                                    const Cell& cell) const override;

  [[nodiscard]] std::unique_ptr<BatchRate> join_predictor(const Rates& rates,
                                                          const BatchStep& step) const override;
  void after_corrector(const Physics& physics, const Basis& basis,
                       const Corrected& step) const override;
  [[nodiscard]] const char* keeps_on_cpu(const Context& context) const override {
    if (context.rows_of(context.cluster.all()).size() == 0) return nullptr;
    return mechanisms_ > 0 ? "attenuation" : "absorbing layers";
  }

 private:
  class OfBatch;

  const Domain& domain_;
  const AbsorbingLayer& layer_;
  const Attenuation& attenuation_;
  int d_;
  int m_;
  int n_;
  int first_strain_;
  int mechanisms_;
  std::array<std::vector<int>, 3> flowing_;
  Transposition layout_;  ///< Of a row.
  LiftWeights lift_;
};

}  // namespace tacet
