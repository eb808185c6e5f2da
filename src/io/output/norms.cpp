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
        sampling(basis.sampling(at.rule().points)) {
    const Rule within = gauss_rule(basis.is_polynomial() ? 1 : 2);
    const int parts = count(within.points);
    for (const double centre : at.rule().points) {
      for (const double part : within.points)
        exact_at.push_back(centre + (part - 0.5) / at.per_axis());
    }
    mean_of_parts = Matrix(at.per_axis(), count(exact_at), [&](int i, int j) {
      return i == j / parts ? within.weights[j % parts] : 0;
    });
  }

  void add(const Scheme& scheme, const CellView& view, double time, Sums& sums) const {
    thread_local std::vector<double> computed;
    thread_local std::vector<Point> places;
    thread_local Buffer scratch;
    sample_grid(scheme.kernels(), view, on_all_axes(sampling), computed);
    scheme.tree().positions(view.cell, exact_at, places);
    const int m = scheme.physics().variables();
    const Fields exact{scratch.at_least((m + 1) * places.size()), count(places)};
    scheme.problem().exact_at(places, time, exact);
    const Basis weighted = view.shape.weighted(at);
    for (const int v : scheme.problem().exact_variables) {
      double* means = exact[m];
      apply_tensor(on_all_axes(mean_of_parts), at.dimension(), exact[v], 1, means);
      Norms cell{};
      for (int point = 0; point < at.points(); ++point) {
        const double error = std::abs(computed[v * at.points() + point] - means[point]);
        cell = {cell.l1 + weighted.weights()[point] * error,
                cell.l2 + weighted.weights()[point] * error * error, std::max(cell.linf, error)};
      }
      const double volume = view.volume;
      sums[v] = {sums[v].l1 + volume * cell.l1, sums[v].l2 + volume * cell.l2,
                 std::max(sums[v].linf, cell.linf)};
    }
  }

  Basis at;
  Matrix sampling;
  std::vector<double> exact_at;
  Matrix mean_of_parts;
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
