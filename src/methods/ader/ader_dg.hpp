#pragma once

#include "methods/ader/predictors.hpp"
#include "methods/ader/transposition.hpp"
#include "methods/boundaries/ghosts.hpp"

namespace tacet {

/// The five tasks of ADER-DG, on cells that are boxes.
class AderDg : public Kernels {
 public:
  AderDg(const Physics& pde, const KernelTerms& terms, const AderOptions& options,
         const FaceFormat& format, const Turning* turning = nullptr);

  double predict(Batch cells, double dt, Lanes* prediction, Prefetcher& prefetcher) const override {
    return evolve({cells, {}, dt, {}, prefetcher}, prediction);
  }

  void extrapolate(Batch cells, const Lanes* prediction) const override;

  void solve_riemann(int axis, std::span<const FaceArrays> faces, double dt) const override;

  void integrate_face(const CellArrays& cell, int stride, double dt) const override;

  void solve_boundary(const BoundaryArrays& boundary, double /*dt*/) const override {
    with_face_term(boundary, [&] { solve_against_ghost(boundary); });
  }

  void solve_against_ghost(const BoundaryArrays& boundary) const;

  [[nodiscard]] std::span<const BoundarySample> boundary_samples() const override {
    return ghosts_.samples();
  }

  [[nodiscard]] const Rule& forcing_times() const override { return basis().rule(); }

  [[nodiscard]] double stability_limit() const override { return ader_stability_limit(n_ - 1); }

  [[nodiscard]] Flops flops() const override;

 protected:
  /// `predict`, for a step that lacks only its start and its widths.
  double evolve(BatchStep step, Lanes* prediction) const;

  [[nodiscard]] std::vector<bool> without_material() const;

  /// Where each value of a nonlinear PDE's face state comes from, in a prediction.
  [[nodiscard]] std::vector<NodeLine> lines_of_face(int axis) const;

  [[nodiscard]] int material_step(Batch cells) const;

  /// Of a cell of one material, only the first node's is fetched from memory.
  void gather(Batch cells, Lanes* start, Lanes* material) const;

  /// The material only weighs the two sides, so it is the mean along the line, which is physical.
  /// But a B would take the difference of two such means for a jump.
  void extrapolate_linear(LaneStates mean, int axis, std::array<double*, lane_count> hulls) const;

  [[nodiscard]] int flux_offset(int axis) const { return (m_ + parameters_ + axis * m_) * nodes_; }

  [[nodiscard]] int offset_of_term(int axis) const {
    return flux_offset(d_) + axis * face_fields_of(terms()) * nodes_;
  }

  int d_;
  int m_;
  int parameters_;
  int n_;
  int nodes_;
  int face_points_;
  FaceFormat format_;
  KernelTerms within_;
  const LineKernels& lines_;
  std::unique_ptr<BatchEvolution> evolution_;
  Ghosts ghosts_;
  Transposition all_fields_;
  Transposition variables_;
  Matrix at_lower_end_;
  LiftWeights lift_;
  std::vector<Transposition> face_layouts_;           ///< For each axis,
  std::vector<std::vector<NodeLine>> lines_of_face_;  ///< and these too.
};

std::unique_ptr<Kernels> make_curved_ader_dg(const Physics& physics, const AderOptions& options,
                                             const KernelTerms& terms, const Turning& turning);

}  // namespace tacet
