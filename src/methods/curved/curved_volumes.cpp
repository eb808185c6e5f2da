// Finite volumes on a mapped mesh. The equation's own predictor gets widths of 0, and the whole
// rate as a drift: each slope along the box, times A(w) along each axis of space, times its share
// of the gradient. A face state ends with 1 / J of its outer layer, and the normals.

#include "methods/curved/faces.hpp"
#include "methods/curved/subcell_metric.hpp"
#include "methods/volumes/finite_volumes.hpp"
#include "numerics/tensor.hpp"

namespace tacet {
namespace {

class CurvedVolumes final : public FiniteVolumes {
 public:
  CurvedVolumes(const Physics& pde, const KernelTerms& terms, int per_axis, int order,
                bool sharp_flux, const Turning& turning)
      : FiniteVolumes(pde, terms, per_axis, order, sharp_flux, &turning),
        normals_(*this),
        of_fluxes_(turning.of_fluxes(m_)),
        no_ends_(face_points_) {
    // The normals are polynomials, of a degree that so many means determine.
    const int nodes = std::min((n_ + 1) / 2, max_degree + 1);
    const Matrix fit = from_subcells(nodes, n_);
    const Matrix means = to_subcells(nodes, 3 * n_);
    for (int third = 0; third < 3; ++third) {
      onto_third_[third] = Matrix(n_, n_, [&](int i, int j) {
        double sum = 0;
        for (int k = 0; k < nodes; ++k) sum += means(third * n_ + i, k) * fit(k, j);
        return sum;
      });
    }
  }

  void extrapolate(Batch cells, const Lanes* prediction) const override {
    for (const CellArrays& cell : cells) {
      FiniteVolumes::extrapolate({&cell, 1}, prediction);
      const SubcellMetric* metric = metric_of(cell);
      for (int side = 0; side < 2 * d_; ++side) {
        const Fields normals = normals_.in(cell.hull + side * padded(sizes().face));
        if (metric == nullptr) {
          std::fill_n(normals[-1], face_points_, 1.0);
          std::ranges::copy(normals_.of_box(axis_of(side)), normals.data);
        } else {
          layers_[side][0].take({metric->per_volume, points_}, 1, {normals[-1], face_points_});
          layers_[side][0].take(metric->normals[side], d_, normals);
        }
      }
    }
  }

  /// Each small face gets its own normal, and not that of the large one that it is a part of.
  void to_subface(int subface, const double* face_state, double* fine) const override {
    Kernels::to_subface(subface, face_state, fine);
    const AxisMatrices thirds{&onto_third_[subface % 3], &onto_third_[subface / 3], nullptr};
    apply_tensor(thirds, d_ - 1, normals_.in(face_state).data, d_, normals_.in(fine).data);
  }

 private:
  [[nodiscard]] const SubcellMetric* metric_of(const CellArrays& cell) const {
    const Metric* metric = cell.shape.metric();
    return metric != nullptr ? &SubcellMetric::of(*metric, basis()) : nullptr;
  }

  /// Some volumes with their neighbours along one axis of the box.
  struct Lines {
    ConstFields primitive;
    int points;
    int neighbour;
    const double* end;
    double inverse_width;
    double steepness;
  };

  /// Adds the rate from the slopes along the lines. `gradient` is that of their coordinate.
  TACET_CPU_KERNEL void add_rate(const Lines& lines, ConstFields gradient,
                                 std::bitset<3> components, Fields rate) const {
    thread_local Buffer room;
    const Fields part = fields_in<1>(room, m_, lines.points)[0];
    for (int axis = 0; axis < d_ && lines.steepness > 0; ++axis) {
      if (!components[axis]) continue;
      SubcellGrid along{lines.primitive, {}, {}, {}, lines.steepness};
      along.neighbour[axis] = lines.neighbour;
      along.end[axis] = lines.end;
      along.inverse_width[axis] = lines.inverse_width;
      physics().drift(along, lines.points, part);
      simd::for_each_chunk(lines.points, [&](auto chunk) {
        const simd::Real share = chunk.load(gradient[axis]);
        for (int v = 0, m = m_; v < m; ++v)
          chunk.store(chunk.load(rate[v]) + share * chunk.load(part[v]), rate[v]);
      });
    }
  }

  void start_rate(ConstFields given, int points, Fields rate) const {
    for (int v = 0; v < m_; ++v)
      given.data != nullptr ? std::copy_n(given[v], points, rate[v])
                            : std::fill_n(rate[v], points, 0.0);
  }

  void find_drift(const CellArrays& cell, int side, ConstFields primitive,
                  Fields drift) const override {
    const SubcellMetric* metric = metric_of(cell);
    if (metric == nullptr) return FiniteVolumes::find_drift(cell, side, primitive, drift);
    thread_local Buffer room;
    const Fields gradient = fields_in<1>(room, d_, face_points_)[0];
    start_rate({}, face_points_, drift);
    for (int i = 0; i < d_ - 1; ++i) {
      const int axis = tangent(axis_of(side), i);
      layers_[side][0].take(metric->gradients[axis], d_, gradient);
      add_rate({primitive, face_points_, power(n_, i), ends_[i].data(),
                n_ * cell.inverse_width[axis], steepness_},
               gradient, metric->components[axis], drift);
    }
  }

  [[nodiscard]] Sites sites_of_layer(const CellArrays& cell, int side, ConstFields conserved,
                                     ConstFields primitive) const override {
    const Metric* metric = cell.shape.metric();
    if (metric == nullptr) return FiniteVolumes::sites_of_layer(cell, side, conserved, primitive);
    thread_local Buffer room;
    const Fields places = fields_in<1>(room, 3, face_points_)[0];
    layers_[side][0].take(metric->places(basis()), 3, places);
    return {face_points_, conserved, primitive, places, {}, {1, 1, 1}, cell.time};
  }

  [[nodiscard]] TACET_CPU_KERNEL SensorRange predict_edge(const HancockEdge& edge) const override {
    const int size = face_points_;
    if (edge.inverse_width == 0) return FiniteVolumes::predict_edge(edge);
    const ConstFields normals = normals_.in(edge.edge.data);
    if (normals_.are_of_box(axis_of(edge.side), edge.edge.data) &&
        std::count(normals[-1], normals[0], 1.0) == size)
      return FiniteVolumes::predict_edge(edge);

    thread_local Buffer room;
    const auto arrays = fields_in<3>(room, fields_, 3 * size);
    const Fields gradient = arrays[1];
    const Fields rate = arrays[2];
    const int outwards = is_upper(edge.side) ? size : -size;
    const Fields own = arrays[0] + size;
    const Fields beyond = own + outwards;
    physics().to_primitive(edge.inner, size, own + -outwards);
    physics().to_primitive(edge.edge, size, own);
    physics().to_primitive(edge.beyond, size, beyond);
    std::bitset<3> components;
    simd::for_each_chunk(size, [&](auto chunk) {
      for (int f = 0; f < fields_ && edge.nearness != 1; ++f)
        chunk.store(
            chunk.load(own[f]) + edge.nearness * (chunk.load(beyond[f]) - chunk.load(own[f])),
            beyond[f]);
      for (int i = 0; i < d_; ++i) {
        chunk.store(chunk.load(normals[i]) * chunk.load(normals[-1]), gradient[i]);
        if (any(chunk.load(normals[i]) != simd::Real(0.0))) components.set(i);
      }
    });
    start_rate(edge.drift, size, rate);
    add_rate({own, size, size, no_ends_.data(), edge.inverse_width, edge.steepness}, gradient,
             components, rate);
    HancockEdge whole = edge;
    whole.drift = rate;
    whole.inverse_width = 0;
    return FiniteVolumes::predict_edge(whole);
  }

  /// The states are spoilt.
  void solve_in_frames(const Frames& frames, int axis, FluxChoice choice,
                       const std::array<Fields, 2>& states,
                       const std::array<Fields, 2>& results) const {
    for (const Fields& own : states) turning()->into(frames, own, own);
    physics().solve_riemann(axis, choice, {states[0], states[0]}, {states[1], states[1]},
                            frames.points());
    for (const int i : {1, 0}) of_fluxes_.out_of(frames, states[0], results[i]);
  }

  void solve_between(int axis, FluxChoice choice, const FaceArrays& face,
                     const std::array<Fields, 2>& states) const override {
    thread_local Frames frames;
    if (!normals_.find_frames(axis, face.states, frames))
      return FiniteVolumes::solve_between(axis, choice, face, states);
    solve_in_frames(frames, axis, choice, states,
                    {Fields{face.fluxes[0], face_points_}, {face.fluxes[1], face_points_}});
  }

  /// Null if the face needs none.
  [[nodiscard]] const Frames* frames_of(const BoundaryArrays& boundary) const {
    thread_local Frames frames;
    const std::array states{boundary.face_state, boundary.face_state};
    return normals_.find_frames(axis_of(boundary.side), states, frames) ? &frames : nullptr;
  }

  void fill_beyond(const BoundaryArrays& boundary, const HancockEdge& edge,
                   Fields ghost) const override {
    const Frames* frames = frames_of(boundary);
    if (frames == nullptr) return FiniteVolumes::fill_beyond(boundary, edge, ghost);
    thread_local Buffer room;
    const auto layers = fields_in<2>(room, fields_, face_points_);
    turning()->into(*frames, edge.edge, layers[0]);
    turning()->into(*frames, edge.inner, layers[1]);
    TurnedBoundary turned(*this, boundary, *frames, {edge.edge[m_], face_points_});
    fill_volumes_beyond(*this, turned.arrays(), {layers[0], layers[1]}, ghost);
    turning()->out_of(*frames, ghost, ghost);
  }

  void solve_against_image(const BoundaryArrays& boundary, FluxChoice choice, Fields inside,
                           Fields room) const override {
    const Frames* frames = frames_of(boundary);
    if (frames == nullptr)
      return FiniteVolumes::solve_against_image(boundary, choice, inside, room);
    TurnedBoundary turned(*this, boundary, *frames, {inside[m_], inside.stride});
    turning()->into(*frames, inside, inside);
    FiniteVolumes::solve_against_image(turned.arrays(), choice, inside, room);
    const Fields flux{boundary.flux, face_points_};
    of_fluxes_.out_of(*frames, flux, flux);
  }

  [[nodiscard]] SensorRange predict_within(const CellArrays& cell,
                                           const HancockStep& step) const override {
    const SubcellMetric* metric = metric_of(cell);
    if (metric == nullptr) return FiniteVolumes::predict_within(cell, step);
    thread_local Buffer room;
    const Fields rate = fields_in<1>(room, m_, points_)[0];
    start_rate(step.drift, points_, rate);
    const SubcellGrid& grid = step.grid;
    for (int axis = 0; axis < d_; ++axis)
      add_rate({grid.primitive, points_, grid.neighbour[axis], grid.end[axis],
                grid.inverse_width[axis], grid.steepness},
               metric->gradients[axis], metric->components[axis], rate);
    HancockStep whole = step;
    whole.drift = rate;
    whole.grid.inverse_width = {};
    return FiniteVolumes::predict_within(cell, whole);
  }

  void solve_within(const CellArrays& cell, int axis, FluxChoice choice, Fields left, Fields right,
                    int faces) const override {
    const SubcellMetric* metric = metric_of(cell);
    if (metric == nullptr)
      return FiniteVolumes::solve_within(cell, axis, choice, left, right, faces);
    thread_local Frames frames;
    const ConstFields normals = metric->normals[2 * axis + 1];
    frames.set(d_, axis, {normals, normals}, faces);
    solve_in_frames(frames, axis, choice, {left, right}, {left, right});
  }

  TACET_CPU_KERNEL void take_fluxes(const CellArrays& cell, const HancockStep& step, ConstFields q,
                                    Fields next) const override {
    const SubcellMetric* metric = metric_of(cell);
    if (metric == nullptr) return FiniteVolumes::take_fluxes(cell, step, q, next);
    for (int v = 0; v < m_; ++v) {
      simd::for_each_chunk(points_, [&](auto chunk) {
        simd::Real sum(0.0);
        for (int axis = 0; axis < d_; ++axis)
          sum += step.grid.inverse_width[axis] *
                 (chunk.load(step.faces[2 * axis][v]) - chunk.load(step.faces[2 * axis + 1][v]));
        chunk.store(chunk.load(q[v]) + step.dt * chunk.load(metric->per_volume) * sum, next[v]);
      });
    }
  }

  FaceNormals normals_;
  Turning of_fluxes_;
  std::vector<double> no_ends_;
  std::array<Matrix, 3> onto_third_;
};

}  // namespace

std::unique_ptr<Kernels> make_curved_volumes(const Physics& physics, int per_axis, int order,
                                             bool sharp_flux, const KernelTerms& terms,
                                             const Turning& turning) {
  return std::make_unique<CurvedVolumes>(physics, terms, per_axis, order, sharp_flux, turning);
}

}  // namespace tacet
