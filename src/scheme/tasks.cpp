#include "scheme/tasks.hpp"

#include "scheme/detector.hpp"
#include "scheme/faces.hpp"
#include "scheme/sources.hpp"

namespace tacet {
namespace {

thread_local Prefetcher prefetcher;

std::span<const int> batch_from(std::span<const int> cells, int first) {
  return first < count(cells) ? cells.subspan(first, std::min(lane_count, count(cells) - first))
                              : cells.last(0);
}

}  // namespace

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
  double flops = 0;
  for (int first = 0; first < count(prediction.cells); first += lane_count) {
    for (const int cell : batch_from(prediction.cells, first + lane_count)) prefetch_cell(cell);
    flops +=
        predict_batch(batch_from(prediction.cells, first), step, means_from(prediction, first));
  }
  return flops;
}

double Tasks::extrapolate(const Step& step, Prediction& prediction) const {
  for (int first = 0; first < count(prediction.cells); first += lane_count) {
    extrapolate_batch(batch_from(prediction.cells, first), step, means_from(prediction, first));
  }
  return flops_.extrapolate * count(prediction.cells);
}

double Tasks::predict_and_extrapolate(CellRange cells, const Step& step) const {
  thread_local Prediction scratch;
  select_unpredicted(cells, step, scratch.cells);
  scratch.means.resize(std::max(count(scratch.means), kernels_.sizes().prediction));
  double flops = flops_.extrapolate * count(scratch.cells);
  for (int first = 0; first < count(scratch.cells); first += lane_count) {
    for (const int cell : batch_from(scratch.cells, first + lane_count)) {
      prefetch_cell(cell);
      prefetcher.add(data_.hull.span(cell * tree_.sides(), tree_.sides()));
    }
    flops += predict_batch(batch_from(scratch.cells, first), step, scratch.means.data());
    extrapolate_batch(batch_from(scratch.cells, first), step, scratch.means.data());
  }
  return flops;
}

void Tasks::prefetch_cell(int cell) const {
  prefetcher.add(data_.solution.span(cell, 1));
  prefetcher.add(data_.update.span(cell, 1));
}

void Tasks::prefetch_after(CellRange cells, const Step& step) const {
  const CellRange next{cells.last, std::min(cells.last + lane_count, cluster_.size())};
  const int sides = tree_.sides();
  prefetcher.add(data_.hull.span(next.first * sides, next.size() * sides));
  for (const Face& face : cluster_.first_touched_by(next)) {
    if (face.kind == Face::inner && face.other < next.last) continue;
    prefetcher.add(other_trace(face, step.parity()));
    if (face.kind == Face::inner && limiting_) {
      prefetcher.add(data_.flux.span(face.other_slot, 1));
      prefetcher.add(data_.bounds.span(face.other, 1));
      prefetcher.add(data_.allowed.span(face.other, 1));
    }
    if (face.kind == Face::border) prefetcher.add(published(face, 1 - step.parity()));
  }
  prefetcher.add(data_.update.span(next.first, next.size()));
  prefetcher.add(data_.solution.span(next.first, next.size()));
  if (!limiting_) return;
  prefetcher.add(data_.flux.span(next.first * sides, next.size() * sides));
  for (const Records* records : {&data_.previous, &data_.bounds, &data_.allowed}) {
    prefetcher.add(records->span(next.first, next.size()));
  }
}

std::span<const double> Tasks::other_trace(const Face& face, int parity) const {
  if (face.kind == Face::boundary) return {};
  if (face.kind == Face::inner) return data_.hull.span(face.other_slot, 1);
  const std::size_t record = data_.sent[0].stride();
  return scheme_.incoming({index_, face.other}, parity).subspan(face.other_slot * record, record);
}

std::span<double> Tasks::published(const Face& face, int parity) const {
  return data_.sent[parity].span(cluster_.borders[face.other].first + face.other_slot, 1);
}

double Tasks::solve_riemann(CellRange cells, const Step& step) const {
  const Records& flux = data_.fluxes();
  const int m = kernels_.physics().variables();
  const std::span<const Face> faces = cluster_.first_touched_by(cells);
  // A whole cluster has no predictor before it that could have fetched its traces.
  const int ahead = cells.size() > lane_count ? 1 + 400 / data_.hull.stride() : count(faces);
  for (int f = 0; f < count(faces); ++f) {
    if (f + ahead < count(faces)) {
      prefetch(data_.hull.span(faces[f + ahead].slot, 1));
      prefetch(other_trace(faces[f + ahead], step.parity()));
    }
    const Face& face = faces[f];
    FaceSides sides{data_.hull[face.slot], flux[face.slot],
                    other_trace(face, step.parity()).data()};
    if (face.kind == Face::inner) sides.other_flux = flux[face.other_slot];
    if (limiting_ && face.kind == Face::inner) {
      merge_bounds(data_.bounds[face.other], m, data_.allowed[face.cell]);
      merge_bounds(data_.bounds[face.cell], m, data_.allowed[face.other]);
    } else if (limiting_ && face.kind == Face::border) {
      merge_bounds(sides.other + data_.hull.stride(), m, data_.allowed[face.cell]);
    }
    solve_face(scheme_, kernels_, cluster_, face, sides, data_.solution[face.cell], step);
  }
  return flops_.solve_riemann * count(faces) / tree_.dimension();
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

Lanes* Tasks::means_from(Prediction& prediction, int first) const {
  return prediction.means.data() +
         static_cast<std::ptrdiff_t>(first / lane_count) * kernels_.sizes().prediction;
}

double Tasks::predict_batch(std::span<const int> cells, const Step& step, Lanes* means) const {
  std::array<CellArrays, lane_count> batch;
  std::vector<Forcing> forcing(data_.sources.empty() ? 0 : cells.size());
  for (int lane = 0; lane < count(cells); ++lane) batch[lane] = arrays(cells[lane]);
  for (int lane = 0; lane < count(forcing); ++lane) {
    forcing[lane] =
        point_forcing(scheme_, index_, cells[lane], kernels_.basis(), batch[lane].solution, step);
    if (forcing[lane]) batch[lane].forcing = &forcing[lane];
  }
  const double flops =
      kernels_.predict(std::span(batch).first(cells.size()), step.dt, means, prefetcher);
  prefetcher.fetch_rest();
  return flops;
}

void Tasks::extrapolate_batch(std::span<const int> cells, const Step& step,
                              const Lanes* means) const {
  std::array<CellArrays, lane_count> batch;
  for (int lane = 0; lane < count(cells); ++lane) batch[lane] = arrays(cells[lane]);
  kernels_.extrapolate(std::span(batch).first(cells.size()), means);
  for (const int cell : cells) {
    publish(cell, step.parity());
    data_.status[cell].predicted_dt = step.dt;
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
    double* record =
        std::copy_n(data_.hull[face.slot], data_.hull.stride(), published(face, parity).data());
    if (limiting_) std::copy_n(data_.bounds[cell], data_.bounds.stride(), record);
  }
}

}  // namespace tacet
