#include "tasks/predictor.hpp"

#include "tasks/faces.hpp"

namespace tacet {

namespace {

/// Member by member, as reading back a whole temporary would stall the processor.
void describe_cell(const Context& context, int cell, const Step& step, const Solution& solution,
                   CellArrays& arrays) {
  arrays.solution = solution.values[cell];
  context.place(cell, step.time, step.dt, arrays);
  arrays.is_fit = solution.material[cell]->is_fit;
  arrays.has_one_material = solution.material[cell]->is_uniform;
  if (context.auxiliaries.empty()) return;
  arrays.kind = context.auxiliaries[cell].get();
  if (arrays.kind->rows > 0) arrays.auxiliary = solution.auxiliary[arrays.kind->first_row];
}

/// Without an `update`, only the means are found.
double predict_batch(const Context& context, std::span<const int> cells, const Step& step,
                     const Solution& solution, Update* update, Lanes* means,
                     Prefetcher& prefetcher) {
  thread_local Buffer unused;
  std::array<CellArrays, lane_count> batch;
  for (int lane = 0; lane < count(cells); ++lane) {
    const int cell = cells[lane];
    describe_cell(context, cell, step, solution, batch[lane]);
    if (update != nullptr) batch[lane].notes = update->notes[cell];
    batch[lane].update = update != nullptr
                             ? update->values[cell]
                             : unused.at_least(padded(context.kernels().sizes().volume));
    if (update != nullptr)
      batch[lane].auxiliary_update = update->auxiliary[context.rows_of(cell).first];
  }
  const std::span arrays = std::span(batch).first(cells.size());
  const std::vector<Forcing> forcings = force(context, context.kernels(), step, cells, arrays);
  return context.kernels().predict(arrays, step.dt, means, prefetcher);
}

template <class HullOf>
double extrapolate_batch(const Context& context, std::span<const int> cells, const Step& step,
                         const Lanes* means, const Solution& solution, HullOf hull_of) {
  std::array<CellArrays, lane_count> batch;
  for (int lane = 0; lane < count(cells); ++lane) {
    describe_cell(context, cells[lane], step, solution, batch[lane]);
    batch[lane].hull = hull_of(lane);
  }
  context.kernels().extrapolate(std::span(batch).first(cells.size()), means);
  return context.method.flops().extrapolate * count(cells);
}

}  // namespace

std::vector<Forcing> force(const Context& context, const Kernels& kernels, const Step& step,
                           std::span<const int> cells, std::span<CellArrays> arrays) {
  std::vector<Forcing> forcings;
  for (const auto& of_term : context.forcings) {
    if (!of_term) continue;
    forcings.resize(cells.size());
    of_term->add(context, kernels, step, cells, arrays, forcings.data());
  }
  for (int i = 0; i < count(forcings); ++i) {
    if (!forcings[i].parts.empty()) arrays[i].forcing = &forcings[i];
  }
  return forcings;
}

double predict(const Context& context, std::span<const int> cells, const Step& step,
               const Solution& solution, Update& update, Lanes* means, Prefetcher& prefetcher) {
  return predict_batch(context, cells, step, solution, &update, means, prefetcher);
}

double predict_faces(const Context& context, std::span<const int> cells, const Step& step,
                     const Solution& solution, Rows& states) {
  thread_local std::vector<Lanes> means;
  means.resize(std::max(count(means), context.kernels().sizes().prediction));
  Prefetcher nothing_ahead;
  const double flops =
      predict_batch(context, cells, step, solution, nullptr, means.data(), nothing_ahead);
  return flops + extrapolate_batch(context, cells, step, means.data(), solution,
                                   [&](int lane) { return states[lane * context.tree.sides()]; });
}

double extrapolate(const Context& context, std::span<const int> cells, const Step& step,
                   const Lanes* means, const Solution& solution, Hull& hull) {
  const double flops = extrapolate_batch(context, cells, step, means, solution, [&](int lane) {
    return hull.states[cells[lane] * context.tree.sides()];
  });
  for (const int cell : cells) {
    std::ranges::copy(solution.bounds.span(cell, 1), hull.allowed[cell]);
    std::fill_n(hull.jumps[cell], hull.jumps.stride(), 0.0);
    context.cluster.for_each_hanging_side(context.tree, cell, [&](int coarse, int fine) {
      spread_to_subfaces(context.kernels(), hull.states, coarse, fine);
    });
  }
  return flops;
}

void publish(const Context& context, std::span<const int> cells, const Hull& hull,
             HullsOut& borders) {
  for (const int cell : cells) {
    if (context.cluster.on_border[cell] == 0) continue;
    for (const Face& face : context.cluster.first_touched_by({cell, cell + 1})) {
      if (face.kind != Face::border || face.pace == Pace::faster) continue;
      double* rest = std::ranges::copy(hull.states.span(face.slot, 1), borders[face]).out;
      std::ranges::copy(hull.allowed.span(cell, 1), rest);
    }
  }
}

}  // namespace tacet
