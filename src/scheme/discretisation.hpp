#pragma once

#include <memory>

#include "kernels/subcells.hpp"
#include "scheme/problem.hpp"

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

  /// A record of a border: a padded trace, and with the limiter the bounds of its cell.
  [[nodiscard]] int border_record() const;

  /// About what a cell holds between steps.
  [[nodiscard]] double bytes_per_cell(int cluster_size) const;

 private:
  SchemeOptions options_;
  std::unique_ptr<Kernels> kernels_;
  Kernels::Flops flops_;
  std::unique_ptr<Subcells> limiter_;
};

}  // namespace tacet
