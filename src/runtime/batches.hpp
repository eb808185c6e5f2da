// Walking through a cluster one SIMD vector's worth of cells at a time, and fetching the next
// batch from memory meanwhile. Nothing here changes what is computed.
#pragma once

#include "runtime/codelet.hpp"

namespace tacet {

template <class Body>
void for_each_batch(const Context& context, Body body) {
  for (int first = 0; first < context.cluster.size(); first += lane_count)
    body(CellRange{first, std::min(first + lane_count, context.cluster.size())});
}

/// The numbers of the cells. They last until this thread asks for higher ones.
std::span<const int> listed(CellRange cells);

/// `predict` on a batch of a whole cluster.
double predict_in_order(const Context& context, CellRange cells, const Step& step,
                        const Solution& solution, Update& update, Lanes* means);

/// `solve_riemann` on a whole cluster, which has no predictor before it to fetch its face states.
double solve_all_riemann(const Context& context, const Step& step, const Solution& solution,
                         const HullsIn& neighbours, Hull& hull);

/// Predicts and extrapolates a batch at a time, so that the prediction stays in the cache.
class BatchPredictor {
 public:
  /// `borders` may be null if no cell on a border is given. A task that predicts no step does
  /// nothing here.
  BatchPredictor(const Context& context, const Task& task, const Solution& solution, Update& update,
                 Hull& hull, HullsOut* borders)
      : context_(context),
        task_(task),
        solution_(solution),
        update_(update),
        hull_(hull),
        borders_(borders) {}

  /// Returns the operations that it did. The last `fetched` cells are only fetched, for a later
  /// call.
  double operator()(std::span<const int> cells, int fetched = 0);

  /// Has the next call fetch all that correcting the batch after `corrected` will need.
  void fetch_after(CellRange corrected, const HullsIn& neighbours);

  /// After the last cell: `publish_halves`.
  double halves(const Patches& patches);

 private:
  const Context& context_;
  const Task& task_;
  const Solution& solution_;
  Update& update_;
  Hull& hull_;
  HullsOut* borders_;
};

}  // namespace tacet
