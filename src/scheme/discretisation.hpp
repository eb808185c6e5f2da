#pragma once

#include <memory>

#include "kernels/subcells.hpp"
#include "scheme/problem.hpp"
#include "support/buffer.hpp"

namespace tacet {

/// The kernels that a set of options stands for.
class Discretisation {
 public:
  Discretisation(const Physics& physics, const SchemeOptions& options);

  [[nodiscard]] const SchemeOptions& options() const { return options_; }
  [[nodiscard]] const Physics& physics() const { return kernels_->physics(); }
  [[nodiscard]] const Kernels& kernels() const { return *kernels_; }
  [[nodiscard]] const Kernels::Flops& flops() const { return flops_; }
  [[nodiscard]] const Subcells* limiter() const { return limiter_.get(); }

  /// The values that bound a cell's variables. Only the limiter needs them.
  [[nodiscard]] int bounds() const { return limiter_ ? 2 * physics().variables() : 0; }

  /// A record of a border: a padded trace, and with the limiter the bounds of its cell.
  [[nodiscard]] int border_record() const {
    return padded(kernels_->sizes().trace) + padded(bounds());
  }

  /// The changes of the variables that the limiter overlooks. The sizes are those of
  /// `Physics::scale`.
  [[nodiscard]] State tolerance(const State& near, const State& anywhere) const;

  /// About what a cell holds between steps.
  [[nodiscard]] double bytes_per_cell(int cluster_size) const;

 private:
  SchemeOptions options_;
  std::unique_ptr<Kernels> kernels_;
  Kernels::Flops flops_;
  std::unique_ptr<Subcells> limiter_;
};

}  // namespace tacet
