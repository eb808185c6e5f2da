#include "scheme/tasks.hpp"

#include "scheme/detector.hpp"
#include "scheme/faces.hpp"
#include "scheme/sources.hpp"

namespace tacet {

Tasks::Tasks(Scheme& scheme, int cluster)
    : scheme_(scheme),
      index_(cluster),
      kernels_(scheme.kernels()),
      flops_(scheme.method().flops()),
      tree_(scheme.tree()),
      cluster_(scheme.mesh().cluster(cluster)),
      data_(scheme.data(cluster)),
      limiting_(scheme.method().limiter() != nullptr) {}

double Tasks::predict(CellRange cells, const Step& step, Prediction& prediction) const {
  select_unpredicted(cells, step, prediction.cells);
  const std::size_t batches = (prediction.cells.size() + lane_count - 1) / lane_count;
  prediction.means.resize(std::max(prediction.means.size(), batches * kernels_.sizes().prediction));
  predict_batches(prediction.cells, step, prediction.means.data());
  return flops_.predict * count(prediction.cells);
}

double Tasks::extrapolate(const Step& step, const Prediction& prediction) const {
  extrapolate_batches(prediction.cells, step, prediction.means.data());
  return flops_.extrapolate * count(prediction.cells);
}

double Tasks::predict_and_extrapolate(CellRange cells, const Step& step) const {
  thread_local Prediction scratch;
  select_unpredicted(cells, step, scratch.cells);
  scratch.means.resize(std::max(count(scratch.means), kernels_.sizes().prediction));
  for (std::span<const int> left = scratch.cells; !left.empty();) {
    const auto batch = left.first(std::min(lane_count, count(left)));
    predict_batches(batch, step, scratch.means.data());
    extrapolate_batches(batch, step, scratch.means.data());
    left = left.subspan(batch.size());
  }
  return (flops_.predict + flops_.extrapolate) * count(scratch.cells);
}

double Tasks::solve_riemann(CellRange cells, const Step& step) const {
  const Records& flux = data_.fluxes();
  const int m = kernels_.physics().variables();
  for (const Face& face : cluster_.first_touched_by(cells)) {
    FaceSides sides{data_.hull[face.slot], flux[face.slot]};
    if (face.kind == Face::inner) {
      sides.other = data_.hull[face.other_slot];
      sides.other_flux = flux[face.other_slot];
      if (limiting_) {
        merge_bounds(data_.bounds[face.other], m, data_.allowed[face.cell]);
        merge_bounds(data_.bounds[face.cell], m, data_.allowed[face.other]);
      }
    } else if (face.kind == Face::border) {
      const std::ptrdiff_t record = data_.sent[0].stride();
      sides.other =
          &scheme_.incoming({index_, face.other}, step.parity())[face.other_slot * record];
      if (limiting_) merge_bounds(sides.other + data_.hull.stride(), m, data_.allowed[face.cell]);
    }
    solve_face(scheme_, kernels_, cluster_, face, sides, data_.solution[face.cell], step);
  }
  return flops_.solve_riemann * count(cluster_.first_touched_by(cells)) / tree_.dimension();
}

double Tasks::integrate_face(CellRange cells, const Step& step) const {
  const Records& flux = data_.fluxes();
  const int sides = tree_.sides();
  if (cluster_.has_hanging_faces()) {
    for (int slot = cells.first * sides; slot < cells.last * sides; ++slot) {
      const int fine = cluster_.first_subface[slot];
      if (fine >= 0) collect_from_subfaces(kernels_, flux, slot, fine);
    }
  }
  for (int cell = cells.first; cell < cells.last; ++cell) {
    kernels_.integrate_face(flux[cell * sides], flux.stride(),
                            tree_.inverse_width(cluster_.cells[cell].level), step.dt,
                            data_.update[cell]);
  }
  return flops_.integrate_face * cells.size();
}

double Tasks::update(CellRange cells) const {
  const auto copy = [&](const Records& from, const Records& to) {
    std::ranges::copy(from.span(cells.first, cells.size()), to[cells.first]);
  };
  if (limiting_) copy(data_.solution, data_.previous);
  copy(data_.update, data_.solution);
  for (int cell = cells.first; cell < cells.last; ++cell) {
    limiting_ ? survey_and_check(scheme_, index_, cell) : scheme_.survey(index_, cell);
  }
  if (cells.last == cluster_.size()) scheme_.tally(index_);
  return flops_.update * cells.size();
}

CellArrays Tasks::arrays(int cell) const {
  return {data_.solution[cell], data_.update[cell], data_.hull[cell * tree_.sides()],
          tree_.inverse_width(cluster_.cells[cell].level)};
}

void Tasks::select_unpredicted(CellRange cells, const Step& step,
                               std::vector<int>& selected) const {
  selected.clear();
  for (int cell = cells.first; cell < cells.last; ++cell) {
    const CellStatus& status = data_.status[cell];
    if (status.predicted_dt != step.dt && !status.troubled) selected.push_back(cell);
  }
}

void Tasks::predict_batches(std::span<const int> cells, const Step& step, Lanes* means) const {
  for (int first = 0; first < count(cells); first += lane_count) {
    const int size = std::min(lane_count, count(cells) - first);
    std::array<CellArrays, lane_count> batch;
    std::array<Forcing, lane_count> forcing;
    for (int lane = 0; lane < size; ++lane) {
      const int cell = cells[first + lane];
      batch[lane] = arrays(cell);
      if (data_.sources.empty()) continue;
      forcing[lane] =
          point_forcing(scheme_, index_, cell, kernels_.basis(), data_.solution[cell], step);
      if (forcing[lane]) batch[lane].forcing = &forcing[lane];
    }
    kernels_.predict(std::span(batch).first(size), step.dt, means);
    means += kernels_.sizes().prediction;
  }
}

void Tasks::extrapolate_batches(std::span<const int> cells, const Step& step,
                                const Lanes* means) const {
  for (int first = 0; first < count(cells); first += lane_count) {
    const int size = std::min(lane_count, count(cells) - first);
    std::array<CellArrays, lane_count> batch;
    for (int lane = 0; lane < size; ++lane) batch[lane] = arrays(cells[first + lane]);
    kernels_.extrapolate(std::span(batch).first(size), means);
    means += kernels_.sizes().prediction;
    for (const int cell : cells.subspan(first, size)) {
      publish(cell, step.parity());
      data_.status[cell].predicted_dt = step.dt;
    }
  }
}

/// Brings a cell's new hull to its subfaces and borders.
void Tasks::publish(int cell, int parity) const {
  if (cluster_.has_hanging_faces()) {
    for (int slot = cell * tree_.sides(); slot < (cell + 1) * tree_.sides(); ++slot) {
      const int fine = cluster_.first_subface[slot];
      if (fine >= 0) spread_to_subfaces(kernels_, data_.hull, slot, fine);
    }
  }
  for (const Face& face : cluster_.first_touched_by({cell, cell + 1})) {
    if (face.kind != Face::border) continue;
    double* record = data_.sent[parity][cluster_.borders[face.other].first + face.other_slot];
    record = std::copy_n(data_.hull[face.slot], data_.hull.stride(), record);
    if (limiting_) std::copy_n(data_.bounds[cell], data_.bounds.stride(), record);
  }
}

}  // namespace tacet
