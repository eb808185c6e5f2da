#pragma once

#include "methods/limiter/subcells.hpp"
#include "state/term.hpp"
#include "support/buffer.hpp"

namespace tacet {

enum class Method { ader_dg, godunov, muscl_hancock };

/// How it is to be solved.
struct SchemeOptions {
  Method method = Method::ader_dg;
  AderOptions ader;
  bool limiter = false;
  int subcells = 7;                          ///< Along each axis of a troubled cell.
  std::optional<double> absolute_tolerance;  ///< Of the relaxed maximum principle.
  double relative_tolerance = 1e-3;

  /// As `Kernels::stability_limit`.
  [[nodiscard]] double stability_limit() const {
    return method == Method::ader_dg ? ader_stability_limit(ader.degree)
                                     : 1.0 / (2 * ader.degree + 1);
  }
  [[nodiscard]] bool has_volumes() const { return limiter || method != Method::ader_dg; }
};

/// The kernels that a set of options stands for, and the terms of a run.
class Discretisation {
 public:
  Discretisation(Model model, const SchemeOptions& options);

  [[nodiscard]] const SchemeOptions& options() const { return options_; }
  [[nodiscard]] const Physics& physics() const { return kernels_->physics(); }
  [[nodiscard]] std::span<const std::unique_ptr<Term>> terms() const { return model_.terms; }
  [[nodiscard]] const Kernels& kernels() const { return *kernels_; }
  [[nodiscard]] const Kernels::Flops& flops() const { return flops_; }
  [[nodiscard]] const Subcells* limiter() const { return limiter_.get(); }

  [[nodiscard]] const AuxiliaryTerm* auxiliary() const { return auxiliary_; }
  /// The values in one of its rows.
  [[nodiscard]] int auxiliary_row() const {
    return auxiliary_ != nullptr ? auxiliary_->fields() * kernels_->basis().points() : 0;
  }

  /// The values of `CellArrays::notes`.
  [[nodiscard]] int notes() const { return notes_; }

  /// What the terms report, from the tally of all ranks.
  [[nodiscard]] std::vector<Figure> figures(const Tally& tally) const;

  /// The values that bound a cell's variables. Only the limiter needs them.
  [[nodiscard]] int bounds() const { return limiter_ ? 2 * physics().variables() : 0; }

  /// A record of a border: a padded face state, and with the limiter the bounds of its cell.
  [[nodiscard]] int border_record() const {
    return padded(kernels_->sizes().face) + padded(bounds());
  }

  /// Between classes, there is one for each half of the slower step. Faster readers may also get
  /// the face state of the subcells, followed by 1 if they do.
  [[nodiscard]] int border_record(Pace readers) const {
    if (readers == Pace::same) return border_record();
    return 2 * border_record() +
           (readers == Pace::faster && limiter_ ? padded(subcell_face() + 1) : 0);
  }
  [[nodiscard]] int subcell_face() const { return limiter_ ? limiter_->kernels().sizes().face : 0; }
  [[nodiscard]] const double* subcells_in(const double* record) const {
    const double* face_state = record + 2 * border_record();
    return face_state[subcell_face()] != 0 ? face_state : nullptr;
  }

  /// The changes of the variables that the limiter overlooks, given their sizes near a place.
  [[nodiscard]] State tolerance(const State& near, const Extent& anywhere) const;

  /// 1 if some variable varies in the domain by a fifth of its `scale`, and in proportion below
  /// that. A flow that is weak all over is so judged as a strong one of the same shape.
  [[nodiscard]] double strength(const State& scale, const Extent& anywhere) const;

  /// About what a cell holds between steps.
  [[nodiscard]] double bytes_per_cell(int cluster_size) const;

 private:
  Model model_;
  SchemeOptions options_;
  std::unique_ptr<Kernels> kernels_;
  Kernels::Flops flops_;
  std::unique_ptr<Subcells> limiter_;
  const AuxiliaryTerm* auxiliary_ = nullptr;
  int notes_ = 0;
};

}  // namespace tacet
