// A cluster's arrays, as a task sees them. Each view lays out one block of memory, wherever that
// is, and can be written only if it is not const.
#pragma once

#include "state/context.hpp"
#include "state/step.hpp"

namespace tacet {

/// The kinds of data that tasks are ordered by.
enum class Data { solution, update, hull, patches, prediction, border_hulls, verdicts };

/// Cuts a block into arrays that start on cache lines. Without a block it only measures.
class Carver {
 public:
  explicit Carver(void* block = nullptr) : block_(static_cast<std::byte*>(block)) {}

  template <class T>
  RowsOf<T> take(int number, int stride = 1) {
    constexpr std::size_t line = 64;
    T* start = block_ != nullptr ? reinterpret_cast<T*>(block_ + bytes_) : nullptr;
    bytes_ += (sizeof(T) * number * stride + line - 1) / line * line;
    return {start, stride};
  }
  Rows rows(int number, int values) { return take<double>(number, padded(values)); }

  /// The doubles that the block of a view needs.
  template <class View>
  static std::size_t size_of(const Context& context) {
    Carver carver;
    static_cast<void>(View(carver, context));
    return carver.bytes_ / sizeof(double);
  }

 private:
  std::byte* block_;
  std::size_t bytes_ = 0;
};

/// A view of data that a task only writes. What they held before need not be brought to it.
template <class View>
struct Overwritten : View {
  using View::View;
  static constexpr bool is_overwritten = true;
};

/// What the refinement criterion finds in a cell.
struct Reading {
  double low = 0;
  double high = 0;
  double scale = 0;      ///< A change far below this is round-off.
  double roughness = 0;  ///< How far the variable is from a linear function.
  bool in_region = false;
};

/// What follows from a cell's material alone.
struct Material {
  double least_rate = 0;  ///< A bound below its signal rate. For flux-only kernels it is that rate.
  bool is_uniform = false;
  bool is_fit = false;  ///< Not of the material: as in `CellArrays`.
};

/// The values of each cell, and all that is derived from them.
struct Solution {
  static constexpr Data data = Data::solution;

  Solution(Carver& block, const Context& context)
      : values(block.rows(context.cluster.size(), context.kernels().sizes().volume)),
        auxiliary(block.rows(context.rows_of(context.cluster.all()).size(),
                             context.method.auxiliary_row())),
        means(block.take<double>(context.cluster.size(), context.physics().variables())),
        bounds(block.rows(context.cluster.size(), context.method.bounds())),
        signal_rate(block.take<double>(context.cluster.size())),
        material(block.take<Material>(context.cluster.size())),
        reading(block.take<Reading>(context.cluster.size())),
        gains(block.take<double>(context.method.notes())),
        tally(block.take<Tally>(1)),
        earlier_tallies(
            block.take<std::byte>(context.window > 1 ? context.window : 0,
                                  Tally::bytes_in_a_row(context.physics().variables()))),
        samples(block.take<double>(
            count(context.receivers) * (sampled_beats >> context.cluster.step_class()),
            context.physics().variables())) {}

  static constexpr int sampled_beats = 1 << (max_classes - 1);

  /// The row of `samples` for a receiver of the cluster, at the end of one of its steps.
  static int sample_of(const Context& context, const Step& step, int receiver) {
    const int steps = sampled_beats >> context.cluster.step_class();
    const auto place = static_cast<int>((step.number % steps * step.parts + step.part) % steps);
    return place * count(context.receivers) + receiver;
  }

  Rows values;
  Rows auxiliary;  ///< As each cell's `Auxiliary` numbers them.
  Rows means;
  Rows bounds;       ///< Only with the limiter, as `find_bounds` gives them.
  Rows signal_rate;  ///< Infinite if the state is not physical.
  RowsOf<Material> material;

  // The rest never leaves home. A task on a device leaves its tally and samples there.
  RowsOf<Reading> reading;
  Rows gains;           ///< What a term has noted as added to each total, since the last tally.
  RowsOf<Tally> tally;  ///< One for the whole cluster.
  RowsOf<std::byte> earlier_tallies;  ///< A row for each round of a window, by its number.
  Rows samples;  ///< The primitives at each receiver, after each step of the last few beats.
};

/// The paper's Q + D, which becomes the next solution.
struct Update {
  static constexpr Data data = Data::update;

  Update(Carver& block, const Context& context)
      : values(block.rows(context.cluster.size(), context.kernels().sizes().update)),
        auxiliary(block.rows(context.rows_of(context.cluster.all()).size(),
                             context.method.auxiliary_row())),
        notes(block.take<double>(context.cluster.size(), context.method.notes())) {}

  Rows values;
  Rows auxiliary;
  Rows notes;
};

/// What `predict` hands to `extrapolate`. Only the hull persists, so the runtime lends the memory.
struct Prediction {
  static constexpr Data data = Data::prediction;

  Prediction(Carver& block, const Context& context)
      : batches(block.take<Lanes>((context.cluster.size() + lane_count - 1) / lane_count,
                                  context.kernels().sizes().prediction)) {}

  Lanes* of(CellRange cells) { return batches[cells.first / lane_count]; }
  [[nodiscard]] const Lanes* of(CellRange cells) const { return batches[cells.first / lane_count]; }

  RowsOf<Lanes> batches;
};

/// A face state for each slot, on which its flux is then written. With the limiter, that spares the
/// states at the front and any normals at the end, which a troubled neighbour still needs.
struct Hull {
  static constexpr Data data = Data::hull;

  Hull(Carver& block, const Context& context)
      : states(block.rows(context.cluster.slots, context.kernels().sizes().face)),
        fluxes(context.limiting() && states[0] != nullptr
                   ? states[0] + context.kernels().sizes().face - context.kernels().sizes().flux -
                         context.kernels().sizes().normals
                   : states[0],
               states.stride()),
        allowed(block.rows(context.cluster.size(), context.method.bounds())),
        jumps(block.rows(context.cluster.size(), context.method.bounds() / 2)),
        halves(
            block.rows(context.cluster.split_faces, context.method.border_record(Pace::faster))) {}

  Rows states;
  Rows fluxes;
  Rows allowed;  ///< With the limiter: each cell's bounds, merged with its neighbours',
  Rows jumps;    ///< and the largest jump of each variable on its faces.
  Rows halves;   ///< For each face with a faster cell: the record that this is given.
};

}  // namespace tacet
