#include "physics/seismic/losses.hpp"

namespace tacet {

Losses::Losses(const Domain& domain, const AbsorbingLayer& layer, const Attenuation& attenuation,
               const Physics& physics, const Basis& basis)
    : domain_(domain),
      layer_(layer),
      attenuation_(attenuation),
      d_(physics.dimension()),
      m_(physics.variables()),
      n_(basis.per_axis()),
      first_strain_(physics.role("first_strain").value()),
      mechanisms_(count(attenuation.frequencies)),
      layout_(basis.points(), {2 * d_}),
      lift_(basis) {
  for (int i = 0; i < d_ * m_; ++i) {
    if (physics.traits().flows[i / m_][i % m_]) flowing_[i / m_].push_back(i % m_);
  }
}

double Losses::mean_rows() const {
  double rows = mechanisms_;
  for (int side = 0; side < 2 * d_; ++side) {
    const int axis = axis_of(side);
    if (layer_.sides[side])
      rows += layer_.width[axis] / (domain_.upper[axis] - domain_.lower[axis]);
  }
  return rows;
}

AuxiliaryTerm::Kinds Losses::kinds_in(const Spacetree& tree, const Cell& cell) const {
  Kinds kinds((1U << mechanisms_) - 1);
  for (int axis = 0; axis < d_; ++axis)
    kinds[mechanisms_ + axis] = layer_.reaches(tree, cell, axis);
  return kinds;
}

std::unique_ptr<Auxiliary> Losses::describe(const Kernels& kernels, const Spacetree& tree,
                                            const Cell& cell) const {
  const Basis& basis = kernels.basis();
  auto losses = std::make_unique<CellLosses>();
  double fastest = 0;
  for (int axis = 0; axis < d_; ++axis) {
    losses->row_of_axis[axis] = row_of(kinds_in(tree, cell), mechanisms_ + axis);
    if (losses->row_of_axis[axis] >= 0)
      losses->along[axis] = layer_.damping_in(tree, basis, cell, axis);
    fastest = std::max(fastest, losses->along[axis].fastest);
  }
  if (const int of_node = 2 * mechanisms_; of_node > 0) {
    std::vector<double> weights(static_cast<std::size_t>(basis.points()) * of_node);
    for (int node = 0; node < basis.points(); ++node)
      attenuation_.weights_at(tree.position(cell, basis.position(node)), &weights[node * of_node]);
    const bool is_uniform = std::equal(weights.begin() + of_node, weights.end(), weights.begin());
    losses->weights.assign(weights.begin(), is_uniform ? weights.begin() + of_node : weights.end());
    const double softening = 1 + 0.5 * of_node * std::ranges::max(losses->weights);
    fastest = std::max(fastest, softening * attenuation_.frequencies.back());
  }
  losses->least_rate = signal_rate_of_decay(kernels, fastest);
  return losses;
}

/// The part of R_i that comes through the faces.
void Losses::after_corrector(const Physics& /*physics*/, const Basis& basis,
                             const Corrected& step) const {
  thread_local std::vector<double> lifted;
  thread_local std::vector<double> damping;
  const int nodes = basis.points();
  const int size = fields() * nodes;
  for (const CellArrays& cell : step.cells) {
    for (int axis = 0; axis < d_; ++axis) {
      const int row = CellLosses::of(cell).row_of_axis[axis];
      if (row < 0) continue;
      std::array<int, 6> only_this_axis{};
      only_this_axis.fill(1 << axis);
      Point factor{};
      factor[axis] = step.dt * cell.inverse_width[axis];
      lifted.assign(size, 0);
      line_kernels(n_).lift_fluxes[d_ - 1](
          lift_, factor, {cell.hull, step.stride, std::span(only_this_axis).first(fields())},
          lifted.data());
      damping.clear();
      while (count(damping) < nodes) {
        for (const double rate : CellLosses::of(cell).along[axis].rates)
          damping.insert(damping.end(), power(n_, axis), rate);
      }
      double* update = cell.auxiliary_update + row * padded(size);
      for (int first = 0; first < size; first += nodes) {
        for (int node = 0; node < nodes; ++node)
          update[first + node] += damping[node] * lifted[first + node];
      }
    }
  }
}

}  // namespace tacet
