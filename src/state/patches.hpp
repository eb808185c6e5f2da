#pragma once

#include <vector>

#include "state/views.hpp"

namespace tacet {

/// The limiter's data in one cluster. Their size changes from step to step.
struct Patches {
  static constexpr Data data = Data::patches;

  enum Role : std::int8_t { calm, beside_troubled, troubled };

  struct Status {
    Buffer subcells;          ///< Only while the cell is limited.
    bool has_no_fit = false;  ///< No physical polynomial fits its subcells, so it stays on them.
    Role role = calm;         ///< From the check of a step until the limiter has redone it.
  };

  void involve(int cell, Role role) {
    if (status[cell].role == calm) involved.push_back(cell);
    status[cell].role = std::max(status[cell].role, role);
  }
  [[nodiscard]] bool is_calm(int cell) const { return status[cell].role == calm; }
  [[nodiscard]] bool is_troubled(int cell) const { return status[cell].role == troubled; }

  std::vector<Status> status;  ///< By cell.
  std::vector<int> involved;   ///< The cells that are not calm.
  std::vector<int> record_of;  ///< For the slots of troubled cells: their record in the next two.
  Records states;
  Records fluxes;
  double seconds = 0;  ///< Spent on the present step.
};

/// One cell's solution in the best form that it has: its subcells, if it is limited.
struct CellView {
  CellView(const Context& context, int index, const Solution& solution, const Patches* patches)
      : cell(context.cluster.cells[index]),
        limited(patches != nullptr && patches->status[index].subcells),
        basis((limited ? context.method.limiter()->kernels() : context.kernels()).basis()),
        values(limited ? patches->status[index].subcells.data() : solution.values[index]) {}

  const Cell& cell;
  bool limited;
  const Basis& basis;
  const double* values;
};

}  // namespace tacet
