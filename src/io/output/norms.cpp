#include "io/output/norms.hpp"

#include "state/survey.hpp"

namespace tacet {
namespace {

/// With the square of l2.
using Sums = std::array<Norms, max_fields>;

Sums combined(Sums a, const Sums& b) {
  for (int v = 0; v < max_fields; ++v)
    a[v] = {a[v].l1 + b[v].l1, a[v].l2 + b[v].l2, std::max(a[v].linf, b[v].linf)};
  return a;
}

/// Where the cells of one basis are compared, and which places make each exact value.
struct ErrorRule {
  explicit ErrorRule(const Basis& basis)
      : at(basis.is_polynomial() ? Basis::polynomial(basis.dimension(), basis.per_axis() + 1)
                                 : basis),
        within(Basis::polynomial(basis.dimension(), basis.is_polynomial() ? 0 : 1)),
        sampling(basis.sampling(at.rule().points)) {}

  void add(const Scheme& scheme, const CellView& view, double time, Sums& sums) const {
    thread_local std::vector<double> computed;
    sample_grid(scheme.kernels(), view, on_all_axes(sampling), computed);
    const std::vector<int>& variables = scheme.problem().exact_variables;
    const Fields errors{computed.data(), at.points()};
    for (int point = 0; point < at.points(); ++point) {
      for (int part = 0; part < within.points(); ++part) {
        Point unit = at.position(point);
        for (int axis = 0; within.points() > 1 && axis < at.dimension(); ++axis)
          unit[axis] += (within.position(part)[axis] - 0.5) / at.per_axis();
        const State exact = scheme.problem().exact(scheme.tree().position(view.cell, unit), time);
        for (const int v : variables) errors[v][point] -= within.weights()[part] * exact[v];
      }
    }
    for (const int v : variables) {
      Norms cell{};
      for (int point = 0; point < at.points(); ++point) {
        const double error = std::abs(errors[v][point]);
        cell = {cell.l1 + at.weights()[point] * error,
                cell.l2 + at.weights()[point] * error * error, std::max(cell.linf, error)};
      }
      const double volume = scheme.tree().volume(view.cell.level);
      sums[v] = {sums[v].l1 + volume * cell.l1, sums[v].l2 + volume * cell.l2,
                 std::max(sums[v].linf, cell.linf)};
    }
  }

  Basis at;
  Basis within;
  Matrix sampling;
};

}  // namespace

std::vector<Norms> error_norms(const Scheme& scheme, double time) {
  if (scheme.problem().exact_variables.empty()) return {};
  const Subcells* limiter = scheme.method().limiter();
  const ErrorRule plain(scheme.kernels().basis());
  const ErrorRule limited(limiter != nullptr ? limiter->kernels().basis()
                                             : scheme.kernels().basis());
  std::vector<Sums> of_cluster(scheme.clusters());
  team::for_each(scheme.clusters(), [&](int c) {
    for (int cell = 0; cell < scheme.mesh().cluster(c).size(); ++cell) {
      const CellView view = scheme.view(c, cell);
      (view.limited ? limited : plain).add(scheme, view, time, of_cluster[c]);
    }
  });
  Sums sums{};
  for (const Sums& part : of_cluster) sums = combined(sums, part);
  sums = ranks::reduce(sums, [](const Sums& a, const Sums& b) { return combined(a, b); });

  std::vector<Norms> norms;
  for (const int v : scheme.problem().exact_variables) {
    // A maximum loses the NaN of a formula that the sums keep.
    norms.push_back(
        {sums[v].l1, std::sqrt(sums[v].l2), std::isnan(sums[v].l1) ? sums[v].l1 : sums[v].linf});
  }
  return norms;
}

}  // namespace tacet
