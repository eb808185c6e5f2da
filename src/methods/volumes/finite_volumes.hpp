// Finite volumes as a predictor-corrector scheme, as in the paper's appendix. The predictor is the
// identity. A face state holds a cell's outer layer of volumes, the next layer in, and the drift of
// the outer one. A Riemann result holds the flux, and the state on the inward side of the outer
// layer, with which `integrate_face` does the inside.
#pragma once

#include "methods/boundaries/ghosts.hpp"
#include "methods/volumes/layer.hpp"
#include "support/buffer.hpp"

namespace tacet {

/// Arrays for some points. Each has others before and after it, so kernels may read past its ends,
/// as long as no result depends on what they find.
template <int Arrays>
std::array<Fields, Arrays> fields_in(Buffer& room, int fields, int points) {
  const int stride = padded(points) | 8;  // an odd number of lines spreads over the cache's sets
  const std::ptrdiff_t size = static_cast<std::ptrdiff_t>(fields) * stride;
  double* next = room.at_least((Arrays + 2) * size);
  std::array<Fields, Arrays> arrays;
  for (Fields& array : arrays) array = {next += size, stride};
  return arrays;
}

class FiniteVolumes : public Kernels {
 public:
  FiniteVolumes(const Physics& pde, const KernelTerms& terms, int per_axis, int order,
                bool sharp_flux, const Turning* turning = nullptr);

  double predict(Batch cells, double dt, Lanes* prediction, Prefetcher& prefetcher) const override;

  /// Each stage takes all sides, as a value that was just stored is slow to load in another vector.
  void extrapolate(Batch cells, const Lanes* prediction) const override;

  void solve_riemann(int axis, std::span<const FaceArrays> faces, double dt) const override;

  void integrate_face(const CellArrays& cell, int stride, double dt) const override;

  void solve_boundary(const BoundaryArrays& boundary, double dt) const override {
    with_face_term(boundary, [&] { solve_against_ghost(boundary, dt); });
  }

  /// The state outside is made from the one on the face, so a wall lets nothing through.
  void solve_against_ghost(const BoundaryArrays& boundary, double dt) const;

  [[nodiscard]] std::span<const BoundarySample> boundary_samples() const override {
    return samples_;
  }

  [[nodiscard]] const Rule& forcing_times() const override { return times_; }

  [[nodiscard]] double stability_limit() const override { return 1.0 / n_; }

  [[nodiscard]] Flops flops() const override;

 protected:
  // The parts of a step that depend on the shape of the cell.

  /// Of the outer layer on a side, from its primitives.
  virtual void find_drift(const CellArrays& cell, int side, ConstFields primitive,
                          Fields drift) const {
    physics().drift(grid(primitive, cell.inverse_width, axis_of(side)), face_points_, drift);
  }
  [[nodiscard]] virtual Sites sites_of_layer(const CellArrays& cell, int side,
                                             ConstFields conserved, ConstFields primitive) const;
  /// The `edge` of that one is the start of its face state.
  [[nodiscard]] virtual SensorRange predict_edge(const HancockEdge& edge) const {
    return physics().hancock(edge, face_points_);
  }
  virtual void solve_between(int axis, FluxChoice choice, const FaceArrays& face,
                             const std::array<Fields, 2>& states) const {
    physics().solve_riemann(axis, choice, {states[0], {face.fluxes[0], face_points_}},
                            {states[1], {face.fluxes[1], face_points_}}, face_points_);
  }
  virtual void fill_beyond(const BoundaryArrays& boundary, const HancockEdge& edge,
                           Fields ghost) const {
    fill_volumes_beyond(*this, boundary, {edge.edge, edge.inner}, ghost);
  }
  /// It may spoil the state `inside`.
  virtual void solve_against_image(const BoundaryArrays& boundary, FluxChoice choice, Fields inside,
                                   Fields room) const;
  [[nodiscard]] virtual SensorRange predict_within(const CellArrays& /*cell*/,
                                                   const HancockStep& step) const {
    return physics().hancock(step, points_);
  }
  virtual void solve_within(const CellArrays& /*cell*/, int axis, FluxChoice choice, Fields left,
                            Fields right, int faces) const {
    physics().solve_riemann(axis, choice, {left, left}, {right, right}, faces);
  }
  virtual void take_fluxes(const CellArrays& cell, const HancockStep& step, ConstFields q,
                           Fields next) const;

  void solve_face(int axis, const FaceArrays& face, double dt) const;

  /// `room` is three arrays for the results.
  [[nodiscard]] HancockEdge edge_of(int side, const double* face_state, double inverse_width,
                                    double dt, const Fields* room) const;

  /// A slope between layers of different times would be of first order. So each sees the one beyond
  /// at its own time, by the change that the older finds from its own cell. `room` is two arrays.
  void synchronise(double age, const Fields* room, HancockEdge& older, HancockEdge& newer) const;

  /// Of a whole cell, or of a layer at right angles to `normal`.
  [[nodiscard]] SubcellGrid grid(ConstFields primitive, const Point& inverse_width,
                                 int normal) const;

  /// A flux that keeps shear lets a strong shock along the grid buckle: the carbuncle. So it keeps
  /// none where the sensor varies twofold, or where one volume is too few to tell.
  [[nodiscard]] FluxChoice flux_among(SensorRange sensor) const {
    return {sharp_flux(), n_ > 1 ? std::clamp(4 * sensor.low / sensor.high - 2, 0.0, 1.0) : 0};
  }

  /// What B adds within the outer layer joins its flux.
  void hand_over(const HancockEdge& edge, Fields result) const;

  /// `results[side]` is what `solve_riemann` gave. Fluxes take the place of the states on the
  /// faces.
  void advance(const HancockStep& step, const VolumeStep& of_terms, ConstFields results) const;

  template <int Dim>
  void add_fluxes(HancockStep step, ConstFields q, Fields next) const;

  template <class T>
  [[nodiscard]] FieldsOf<T> layer(T* face_state, int depth) const {
    return {face_state + depth * fields_ * face_points_, face_points_};
  }

  template <class T>
  [[nodiscard]] FieldsOf<T> drift_of(T* face_state) const {
    return layer(face_state, 2);
  }

  int d_;
  int m_;
  int fields_;
  int n_;
  int points_;
  int face_points_;
  double steepness_;
  Rule times_ = gauss_rule(3);
  std::array<BoundarySample, 2> samples_;  ///< By `GhostPlace`.
  std::array<std::vector<double>, 3> ends_;
  KernelTerms within_;
  std::array<std::vector<double>, 6> layer_places_;
  std::array<std::array<VolumeLayer, 2>, 6> layers_;  ///< By side and depth.
};

std::unique_ptr<Kernels> make_curved_volumes(const Physics& physics, int per_axis, int order,
                                             bool sharp_flux, const KernelTerms& terms,
                                             const Turning& turning);

}  // namespace tacet
