#include "runtime/batches.hpp"

#include "tasks/corrector.hpp"
#include "tasks/halves.hpp"
#include "tasks/predictor.hpp"

namespace tacet {
namespace {

thread_local Prefetcher prefetcher;

std::span<const int> batch_from(std::span<const int> cells, int first) {
  return first < count(cells) ? cells.subspan(first, std::min(lane_count, count(cells) - first))
                              : cells.last(0);
}

CellRange batch_after(const Context& context, CellRange cells) {
  return {cells.last, std::min(cells.last + lane_count, context.cluster.size())};
}

void fetch_metrics(const Context& context, CellRange cells) {
  const Kernels& kernels = context.kernels();
  for (int cell = cells.first; cell < cells.last; ++cell) {
    // It points to its arrays, so it must come a batch before them.
    const int later = std::min(cell + lane_count, context.cluster.size() - 1);
    if (const Metric* metric = context.shape(later).metric())
      prefetcher.add({reinterpret_cast<const double*>(metric), sizeof(Metric) / sizeof(double)});
    const Metric* metric = context.shape(cell).metric();
    if (metric == nullptr) continue;
    prefetcher.add({metric->terms().data, kernels.metric_values()});
    const std::span<const double> first = metric->normal_on(0);
    prefetcher.add({first.data(), context.tree.sides() * first.size()});
    if (!kernels.is_flux_only()) prefetcher.add(metric->weights(metric->basis()));
  }
}

void fetch_cells(const Context& context, CellRange cells, const Solution& solution,
                 const Update& update) {
  if (update.values.stride() == solution.values.stride()) {
    prefetcher.add(solution.values.span(cells.first, cells.size()));
  } else {
    for (int cell = cells.first; cell < cells.last; ++cell) {
      const std::span<const double> values = solution.values.span(cell, 1);
      prefetcher.add(solution.material[cell]->is_uniform ? values.first(update.values.stride())
                                                         : values);
    }
  }
  prefetcher.add(update.values.span(cells.first, cells.size()));
  if (context.problem.domain.map) fetch_metrics(context, cells);
  const CellRange rows = context.rows_of(cells);
  prefetcher.add(solution.auxiliary.span(rows.first, rows.size()));
  prefetcher.add(update.auxiliary.span(rows.first, rows.size()));
}

std::span<const double> other_state(const Face& face, const Hull& hull, const HullsIn& neighbours) {
  if (face.kind == Face::boundary) return {};
  return face.kind == Face::inner ? hull.states.span(face.other_slot, 1) : neighbours[face];
}

}  // namespace

std::span<const int> listed(CellRange cells) {
  thread_local std::vector<int> numbers;
  while (count(numbers) < cells.last) numbers.push_back(count(numbers));
  return std::span(numbers).subspan(cells.first, cells.size());
}

double predict_in_order(const Context& context, CellRange cells, const Step& step,
                        const Solution& solution, Update& update, Lanes* means) {
  fetch_cells(context, batch_after(context, cells), solution, update);
  const double flops = predict(context, listed(cells), step, solution, update, means, prefetcher);
  prefetcher.fetch_rest();
  return flops;
}

double solve_all_riemann(const Context& context, const Step& step, const Solution& solution,
                         const HullsIn& neighbours, Hull& hull) {
  const std::span<const Face> faces = context.cluster.faces;
  constexpr int values_ahead = 400;  // longer bursts of prefetches stall the core
  constexpr int most_faces = 32;
  const int run = std::min(most_faces, 1 + values_ahead / hull.states.stride());
  const auto run_from = [&](int first) {
    return faces.subspan(std::min(first, count(faces)), std::clamp(count(faces) - first, 0, run));
  };
  double flops = 0;
  for (int first = 0; first < count(faces); first += run) {
    for (const Face& face : run_from(first + run)) {
      prefetch(hull.states.span(face.slot, 1));
      prefetch(other_state(face, hull, neighbours));
    }
    flops += solve_riemann(context, run_from(first), step, solution, neighbours, hull);
  }
  return flops;
}

double BatchPredictor::operator()(std::span<const int> cells, int fetched) {
  thread_local std::vector<Lanes> means;
  means.resize(std::max(count(means), context_.kernels().sizes().prediction));
  const int sides = context_.tree.sides();
  const std::span<const int> due = cells.first(cells.size() - fetched);
  double flops = 0;
  for (int first = 0; task_.predicted && first < count(due); first += lane_count) {
    for (const int cell : batch_from(cells, first + lane_count)) {
      fetch_cells(context_, {cell, cell + 1}, solution_, update_);
      prefetcher.add(hull_.states.span(cell * sides, sides));
    }
    const std::span<const int> batch = batch_from(due, first);
    flops +=
        predict(context_, batch, *task_.predicted, solution_, update_, means.data(), prefetcher);
    prefetcher.fetch_rest();
    flops += extrapolate(context_, batch, *task_.predicted, means.data(), solution_, hull_);
    if (borders_ != nullptr) publish(context_, batch, hull_, *borders_);
  }
  prefetcher.fetch_rest();
  return flops;
}

void BatchPredictor::fetch_after(CellRange corrected, const HullsIn& neighbours) {
  if (!task_.predicted) return;
  const CellRange next = batch_after(context_, corrected);
  const int sides = context_.tree.sides();
  prefetcher.add(hull_.states.span(next.first * sides, next.size() * sides));
  for (const Face& face : context_.cluster.first_touched_by(next)) {
    if (face.kind == Face::inner && face.other < next.last) continue;
    prefetcher.add(other_state(face, hull_, neighbours));
    if (face.kind == Face::inner && context_.limiting()) {
      prefetcher.add(solution_.bounds.span(face.other, 1));
      prefetcher.add(hull_.allowed.span(face.other, 1));
      prefetcher.add(hull_.jumps.span(face.other, 1));
    }
    if (face.kind == Face::border && borders_ != nullptr)
      prefetcher.add({(*borders_)[face], (*borders_)[face] + hull_.states.stride()});
  }
  fetch_cells(context_, next, solution_, update_);
  if (context_.limiting()) {
    prefetcher.add(solution_.bounds.span(next.first, next.size()));
    prefetcher.add(hull_.allowed.span(next.first, next.size()));
    prefetcher.add(hull_.jumps.span(next.first, next.size()));
  }
}

double BatchPredictor::halves(const Patches& patches) {
  return task_.predicted
             ? publish_halves(context_, *task_.predicted, solution_, patches, hull_, *borders_)
             : 0;
}

}  // namespace tacet
