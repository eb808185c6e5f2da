#pragma once

#include "io/messages.hpp"
#include "state/term.hpp"

namespace tacet {

/// What is done for a field that should have no divergence, such as a magnetic one. Each part needs
/// the equation to name some variables, and does nothing without them.
class DivergenceControl final : public Term {
 public:
  DivergenceControl(const Problem& problem, const Physics& physics, int degree)
      : problem_(problem),
        field_(physics.role("divergence_free").value_or(-1)),
        cleaner_(physics.role("divergence_cleaner").value_or(-1)),
        heat_(physics.role("heat").value_or(-1)),
        degree_(degree) {}

  [[nodiscard]] bool has_work() const { return field_ >= 0 || cleaner_ >= 0 || heat_ >= 0; }
  [[nodiscard]] bool holds_field(BoundaryKind kind) const {
    return kind == BoundaryKind::wall && field_ >= 0 && cleaner_ >= 0;
  }

  void after_corrector(const Physics& physics, const Basis& basis,
                       const Corrected& step) const override;
  bool repair(const Physics& physics, const Basis& basis, double* values) const override;
  void shape_ghosts(const Physics& physics, const BoundaryArrays& boundary,
                    const std::array<ConstFields, 2>& layers, Fields ghosts) const override;
  void after_boundary(const Physics& physics, const BoundaryArrays& boundary, ConstFields states,
                      ConstFields fluxes) const override;

  [[nodiscard]] const char* keeps_on_cpu(const Context& context) const override;
  [[nodiscard]] std::string after_corrector_on_device() const override;

  /// A cell of one point has no slopes to tell it by.
  [[nodiscard]] int sums() const override { return field_ >= 0 && degree_ > 0 ? 2 : 0; }
  void measure(const Context& context, const Solution& solution, const Patches& patches,
               double time, double* squares) const override;
  [[nodiscard]] std::vector<Figure> figures(const double* squares) const override;

 private:
  const Problem& problem_;
  int field_;
  int cleaner_;
  int heat_;
  int degree_;
};

/// Searches a case for a field that the equations cannot keep as it is given. Its components start
/// at the variable `field`. All ranks call this.
void warn_of_field(const Problem& problem, const Physics& physics, int field, Warnings& warnings);

}  // namespace tacet
