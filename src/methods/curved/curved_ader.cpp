// ADER-DG on a mapped mesh. Cells and faces that the map leaves as they are take the plain kernels.

#include "methods/ader/ader_dg.hpp"
#include "methods/curved/faces.hpp"
#include "methods/curved/form.hpp"
#include "methods/volumes/layer.hpp"

namespace tacet {
namespace {

/// The boxes of a batch, and its curved cells.
class SortedBatch {
 public:
  explicit SortedBatch(Batch cells) {
    const auto is_box = [](const CellArrays& cell) { return cell.shape.metric() == nullptr; };
    const auto boxes = std::ranges::count_if(cells, is_box);
    if (0 < boxes && boxes < count(cells)) {
      thread_local std::array<CellArrays, lane_count> sorted;
      std::ranges::partition_copy(cells, sorted.begin(), sorted.begin() + boxes, is_box);
      cells = std::span(sorted).first(cells.size());
    }
    this->boxes = cells.first(boxes);
    curved = cells.subspan(boxes);
  }

  Batch boxes;
  Batch curved;
};

class CurvedAder final : public AderDg {
 public:
  CurvedAder(const Physics& pde, const KernelTerms& terms, const AderOptions& options,
             const Turning& turning, const CurvedForm* of_term)
      : AderDg(pde, terms, options, FaceFormat(pde, options.degree + 1, of_term != nullptr),
               &turning),
        usual_(pde),
        form_(of_term != nullptr ? *of_term : usual_),
        normals_(*this),
        states_(is_flux_only() ? 0 : m_),
        one_prediction_((sizes().prediction - nodes_ * Metric::fields(d_) - 1) / 2),
        metric_layout_(nodes_, {form_.metric_fields()}),
        face_layout_(face_points_, {states_, parameters_, format_.fluxes()}) {
    for (int axis = 0; axis < d_; ++axis) {
      of_fluxes_[axis] = form_.turning_of_fluxes(turning, axis);
      of_face_states_[axis] =
          turning.without_first(m_ - states_).followed_by(of_fluxes_[axis], states_ + parameters_);
    }
  }

  double predict(Batch cells, double dt, Lanes* prediction, Prefetcher& prefetcher) const override {
    const SortedBatch sorted(cells);
    const double flops =
        sorted.boxes.empty() ? 0 : AderDg::predict(sorted.boxes, dt, prediction, prefetcher);
    if (sorted.curved.empty()) return flops;
    Lanes* metrics = prediction + 2 * one_prediction_;
    metric_layout_.gather(
        per_lane(sorted.curved, [](const CellArrays& c) { return c.shape.metric()->terms().data; }),
        metrics);
    return flops + evolve({sorted.curved, {}, dt, {}, prefetcher, nullptr, &form_, metrics},
                          prediction + one_prediction_);
  }

  void extrapolate(Batch cells, const Lanes* prediction) const override {
    const SortedBatch sorted(cells);
    if (!sorted.boxes.empty()) AderDg::extrapolate(sorted.boxes, prediction);
    if (!sorted.curved.empty()) {
      physics().traits().linear ? extrapolate_curved(sorted.curved, prediction + one_prediction_)
                                : AderDg::extrapolate(sorted.curved, prediction + one_prediction_);
    }
    for (const CellArrays& cell : cells) {
      const Metric* metric = cell.shape.metric();
      for (int side = 0; side < 2 * d_; ++side)
        std::ranges::copy(
            metric != nullptr ? metric->normal_on(side) : normals_.of_box(axis_of(side)),
            normals_.in(cell.hull + side * padded(sizes().face)).data);
    }
  }

  void solve_riemann(int axis, std::span<const FaceArrays> faces, double dt) const override {
    thread_local std::vector<Frames> all_frames;
    thread_local std::vector<FaceArrays> all_turned;
    thread_local Buffer scratch;
    all_frames.resize(std::max(all_frames.size(), faces.size()));
    all_turned.assign(faces.begin(), faces.end());
    const std::span frames(all_frames);
    const std::span turned(all_turned);
    const int stride = padded(sizes().face);
    double* unheeded = scratch.at_least((2 * faces.size() + 1) * stride + padded(m_));
    std::fill_n(unheeded, padded(m_), 0.0);
    double* next = unheeded + padded(m_);
    for (int i = 0; i < count(faces); ++i) {
      if (!normals_.find_frames(axis, faces[i].states, frames[i])) continue;
      for (const int side : {0, 1}) {
        of_face_states_[axis].into(frames[i], {faces[i].states[side], face_points_},
                                   {next, face_points_});
        turned[i].states[side] = turned[i].fluxes[side] = std::exchange(next, next + stride);
      }
      if (!faces[i].notes_jumps()) continue;
      note_jumps(faces[i]);
      turned[i].jumps = {unheeded, nullptr};
    }
    AderDg::solve_riemann(axis, turned, dt);
    for (int i = 0; i < count(faces); ++i) {
      for (int side = 0; side < 2 && turned[i].fluxes[0] != faces[i].fluxes[0]; ++side)
        of_fluxes_[axis].out_of(frames[i], {turned[i].fluxes[side], face_points_},
                                {faces[i].fluxes[side], face_points_});
    }
  }

  void integrate_face(const CellArrays& cell, int stride, double dt) const override {
    const Metric* metric = cell.shape.metric();
    if (metric == nullptr) return AderDg::integrate_face(cell, stride, dt);
    form_.lift(lift_, moved({}, dt, cell.inverse_width), {cell.hull, stride, format_.axes()},
               *metric, cell.update);
  }

  void solve_boundary(const BoundaryArrays& boundary, double /*dt*/) const override {
    const int axis = axis_of(boundary.side);
    thread_local Frames frames;
    if (!normals_.find_frames(axis, {boundary.face_state, boundary.face_state}, frames))
      return solve_against_ghost(boundary);
    thread_local Buffer scratch;
    const Fields face{scratch.at_least(padded(sizes().face) + sizes().volume), face_points_};
    TurnedBoundary turned(*this, boundary, frames,
                          {boundary.face_state + states_ * face_points_, face_points_});
    BoundaryArrays& arrays = turned.arrays();
    if (boundary.is_open() && !is_flux_only()) {
      const Fields solution{face.data + padded(sizes().face), nodes_};
      for (int i = 0; i < n_; ++i) {
        const VolumeLayer layer(d_, n_, axis, i);
        layer.take({boundary.solution, nodes_}, physics().fields(), face);
        turning()->into(frames, face, face);
        layer.put(face, physics().fields(), solution);
      }
      arrays.solution = solution.data;
    }
    of_face_states_[axis].into(frames, {boundary.face_state, face_points_}, face);
    State jumps{};
    arrays.face_state = arrays.flux = face.data;
    if (boundary.jumps != nullptr) arrays.jumps = jumps.data();
    solve_against_ghost(arrays);
    of_fluxes_[axis].out_of(frames, face, {boundary.flux, face_points_});
    if (boundary.jumps == nullptr) return;
    jumps = turning()->in_any_frame(jumps);
    for (int v = 0; v < m_; ++v) boundary.jumps[v] = std::max(boundary.jumps[v], jumps[v]);
  }

  [[nodiscard]] std::size_t metric_values() const override { return metric_layout_.size() - 1; }

 private:
  /// As `extrapolate_linear`.
  void extrapolate_curved(Batch cells, const Lanes* prediction) const {
    const LaneStates mean{prediction, prediction + m_ * nodes_, material_step(cells)};
    const int fluxes = format_.fluxes();
    thread_local std::vector<Lanes> scratch;
    Lanes* lower = at_least(scratch, 2 * face_layout_.size() + 3 * fluxes * nodes_);
    Lanes* upper = lower + face_layout_.size();
    Lanes* first = upper + face_layout_.size();
    const std::array flux{first, first + fluxes * nodes_, first + 2 * fluxes * nodes_};
    form_.find_fluxes(mean, prediction + one_prediction_, nodes_, flux);
    auto hulls = per_lane(cells, [](const CellArrays& c) { return c.hull; });
    const double* at_end = at_lower_end_.by_row();
    for (int axis = 0; axis < d_; ++axis) {
      int done = 0;
      const auto add = [&](const double* weights, int fields, const Lanes* values) {
        lines_.ends(weights, lines_along(axis, nodes_, n_, fields), values, lower + done,
                    upper + done);
        done += fields * face_points_;
      };
      add(at_end, states_, mean.variables);
      add(physics().traits().product ? at_end : basis().rule().weights.data(), parameters_,
          mean.material);
      add(at_end, fluxes, flux[axis]);
      for (const Lanes* end : {lower, upper}) {
        face_layout_.scatter(end, hulls);
        for (double*& hull : hulls) hull += padded(sizes().face);
      }
    }
  }

  /// The limiter compares them with bounds, which are in the axes of space.
  TACET_KERNEL void note_jumps(const FaceArrays& face) const {
    for (int v = 0; v < physics().first_passive(); ++v) {
      if (v == physics().traits().artificial) continue;
      simd::Real most(0.0);
      simd::for_each_chunk(face_points_, [&](auto chunk) {
        most = max(abs(chunk.load(face.states[1] + v * face_points_) -
                       chunk.load(face.states[0] + v * face_points_)),
                   most);
      });
      const double jump = simd::largest(most);
      for (double* of_cell : face.jumps) {
        if (of_cell != nullptr) of_cell[v] = std::max(of_cell[v], jump);
      }
    }
  }

  CurvedForm usual_;
  const CurvedForm& form_;
  FaceNormals normals_;
  int states_;  ///< The variables in a face state.
  int one_prediction_;
  Transposition metric_layout_;
  Transposition face_layout_;
  std::array<Turning, 3> of_fluxes_;       ///< For each axis,
  std::array<Turning, 3> of_face_states_;  ///< and these too.
};

}  // namespace

std::unique_ptr<Kernels> make_curved_ader_dg(const Physics& physics, const AderOptions& options,
                                             const KernelTerms& terms, const Turning& turning) {
  const CurvedForm* form = nullptr;
  for (const KernelTerm* term : terms) form = form != nullptr ? form : term->curved_form();
  return std::make_unique<CurvedAder>(physics, terms, options, turning, form);
}

}  // namespace tacet
