#include "scheme/discretisation.hpp"

#include <algorithm>
#include <cmath>

#include "scheme/cluster_data.hpp"

namespace tacet {

Discretisation::Discretisation(const Physics& physics, const SchemeOptions& options)
    : options_(options),
      kernels_(options.method == Method::ader_dg
                   ? make_ader_dg(physics, options.ader)
                   : make_finite_volumes(physics, options.ader.degree,
                                         options.method == Method::godunov ? 1 : 2)),
      flops_(kernels_->flops()) {
  if (options.limiter && options.method == Method::ader_dg)
    limiter_ = std::make_unique<Subcells>(*kernels_);
}

int Discretisation::border_record() const {
  return padded(kernels_->sizes().trace) + (limiter_ ? padded(2 * physics().variables()) : 0);
}

double Discretisation::bytes_per_cell(int cluster_size) const {
  const Kernels::Sizes& sizes = kernels_->sizes();
  const int d = physics().dimension();
  const double share_on_borders = std::min(1.0, 1.5 * std::pow(cluster_size, -1.0 / d));
  double values = 2 * padded(sizes.volume) + padded(physics().variables()) +
                  2 * d * (padded(sizes.trace) + 2 * share_on_borders * border_record());
  if (limiter_) {
    values +=
        padded(sizes.volume) + 2 * d * padded(sizes.flux) + 2 * padded(2 * physics().variables());
  }
  constexpr int directory_entry = 96;
  return values * sizeof(double) + sizeof(CellStatus) + (d + 1.0) * sizeof(Face) + directory_entry;
}

}  // namespace tacet
