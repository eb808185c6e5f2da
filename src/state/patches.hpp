#pragma once

#include <utility>
#include "state/views.hpp"

namespace tacet {

/// The limiter's data in one cluster. There is room for a patch of subcells in every cell, but
/// those in use are kept at the front, so the rest is never touched and takes no memory.
struct Patches {
  static constexpr Data data = Data::patches;

  enum Role : std::int8_t { calm, beside_troubled, troubled };

  struct Status {
    int patch = -1;           ///< Only while the cell is limited.
    bool has_no_fit = false;  ///< No physical polynomial fits its subcells, so it stays on them.
    Role role = calm;         ///< From the check of a step until the limiter has redone it.
  };

  struct Head {
    int patches = 0;
    int involved = 0;
    double seconds = 0;  ///< Spent on the present step.
  };

  /// Without the limiter there are none, and no cell has subcells.
  Patches() = default;
  Patches(Carver& block, const Context& context) {
    if (!context.limiting()) return;
    const Kernels::Sizes& sizes = context.method.limiter()->kernels().sizes();
    head = block.take<Head>(1)[0];
    status = block.take<Status>(context.cluster.size());
    involved_ = block.take<int>(context.cluster.size());
    cell_of_ = block.take<int>(context.cluster.size());
    patches_ = block.rows(context.cluster.size(), sizes.volume);
  }
  explicit operator bool() const { return head != nullptr; }

  /// Null if the cell is not limited.
  [[nodiscard]] const double* subcells(int cell) const {
    return head != nullptr && status[cell]->patch >= 0 ? patches_[status[cell]->patch] : nullptr;
  }

  /// Makes the cell a limited one, if it is not. The pointer lasts until any cell is released.
  double* hold(int cell) {
    int& patch = status[cell]->patch;
    if (patch < 0) *cell_of_[patch = head->patches++] = cell;
    return patches_[patch];
  }

  void release(int cell) {
    const int hole = std::exchange(status[cell]->patch, -1);
    if (hole < 0 || hole == --head->patches) return;
    std::ranges::copy(patches_.span(head->patches, 1), patches_[hole]);
    *cell_of_[hole] = *cell_of_[head->patches];
    status[*cell_of_[hole]]->patch = hole;
  }

  void involve(int cell, Role role) {
    if (is_calm(cell)) *involved_[head->involved++] = cell;
    status[cell]->role = std::max(status[cell]->role, role);
  }
  /// The cells that are not calm.
  [[nodiscard]] std::span<const int> involved() const { return involved_.span(0, head->involved); }
  [[nodiscard]] bool is_calm(int cell) const { return status[cell]->role == calm; }
  [[nodiscard]] bool is_troubled(int cell) const { return status[cell]->role == troubled; }

  /// The front of the block, which is all that lasts from step to step.
  [[nodiscard]] std::span<const double> in_use() const {
    return {reinterpret_cast<const double*>(head), patches_[head != nullptr ? head->patches : 0]};
  }

  Head* head = nullptr;
  RowsOf<Status> status;

 private:
  RowsOf<int> involved_;
  RowsOf<int> cell_of_;  ///< By patch.
  Rows patches_;
};

/// One cell's solution in the best form that it has: its subcells, if it is limited.
struct CellView {
  CellView(const Context& context, int index, const Solution& solution, const Patches& patches)
      : index(index),
        cell(context.cluster.cells[index]),
        shape(context.shape(index)),
        limited(patches.subcells(index) != nullptr),
        basis(shape.weighted(
            (limited ? context.method.limiter()->kernels() : context.kernels()).basis())),
        volume(context.volume(index)),
        values(limited ? patches.subcells(index) : solution.values[index]) {}

  int index;
  const Cell& cell;
  Shape shape;
  bool limited;
  Basis basis;  ///< With the weights of its volume.
  double volume;
  const double* values;
};

}  // namespace tacet
