// A curved field at rest is in balance only to the accuracy of the method.
#include "physics/mhd/initial_field.hpp"

namespace tacet {
namespace {

constexpr const char* finer = "Raise scheme.degree, or refine the mesh.";
constexpr double beside_face = 1e-9;

/// Whether the gas is at rest at a point, and its forces cancel. Adds their sizes to `forces`.
bool is_in_balance(const Problem& problem, const Physics& physics, const Point& x, double& forces) {
  constexpr double near = 1e-5;       // of the box
  constexpr double left_over = 0.02;  // of the forces
  const Domain& domain = problem.domain;
  const auto state_at = [&](const Point& y) {
    return physics.from_primitive(problem.initial(y, 0));
  };
  const State q = state_at(x);
  State net = physics.source(q);
  double sizes = 0;
  for (int axis = 0; axis < domain.dimension; ++axis) {
    if (q[1 + axis] != 0) return false;
    const double step = near * (domain.upper[axis] - domain.lower[axis]);
    std::array ends{x, x};
    ends[0][axis] -= step;
    ends[1][axis] += step;
    const std::array states{state_at(ends[0]), state_at(ends[1])};
    const std::array fluxes{physics.flux(states[0], axis), physics.flux(states[1], axis)};
    for (int v = 1; v <= 3; ++v) net[v] -= (fluxes[1][v] - fluxes[0][v]) / (2 * step);
    for (int field = *physics.role("divergence_free"), v = field; v < field + 3; ++v)
      sizes +=
          std::sqrt(field_square(q, field)) * std::abs(states[1][v] - states[0][v]) / (2 * step);
  }
  forces += sizes;
  return sizes == 0 || std::hypot(net[1], net[2], net[3]) <= left_over * sizes;
}

/// The share of its pressure that the gas in a cell may gain or lose in a unit of time. The field's
/// polynomial misses its energy on the faces, and each wave that crosses passes that on as heat.
double rate_of_drift(const Problem& problem, const Kernels& kernels, const Matrix& at_face,
                     const Spacetree& tree, const Cell& cell) {
  const Physics& physics = kernels.physics();
  const Basis& basis = kernels.basis();
  const int field = *physics.role("divergence_free");
  const auto state_at = [&](int axis, double place) {
    Point unit{0.5, 0.5, 0.5};
    unit[axis] = place;
    return problem.initial(tree.position(cell, unit), 0);
  };
  double error = 0;
  for (int axis = 0; axis < tree.dimension(); ++axis) {
    State missed = state_at(axis, beside_face);
    for (int i = 0; i < basis.per_axis(); ++i) {
      const State w = state_at(axis, basis.rule().points[i]);
      for (int v = field; v < field + 3; ++v) missed[v] -= at_face(0, i) * w[v];
    }
    error = std::max(error, field_square(missed, field));
  }
  const State centre = state_at(0, 0.5);
  return std::sqrt(error * field_square(centre, field)) / centre[*physics.role("heat")] *
         kernels.signal_rate(problem.locate(tree, cell).shape, tree.inverse_width(cell.level),
                             {physics.from_primitive(centre).data(), 1});
}

bool starts_in_balance(const Problem& problem, const Physics& physics) {
  double forces = 0;
  const auto rests = [&](const Point& x) { return is_in_balance(problem, physics, x, forces); };
  return std::ranges::all_of(lattice_in(problem.domain), rests) && forces > 0;
}

}  // namespace

void warn_of_equilibrium(const Settings& settings, const Discretisation& method, const Mesh& mesh,
                         Warnings& warnings) {
  const Problem& problem = settings.problem;
  if (!method.kernels().basis().is_polynomial() || !std::isfinite(settings.time.end)) return;
  double rate = 0;
  ranks::agree([&] {
    if (!starts_in_balance(problem, method.physics())) return;
    const Matrix at_face = method.kernels().basis().sampling(std::array{beside_face});
    for (const Cluster& cluster : mesh.clusters()) {
      for (const Cell& cell : cluster.cells)
        rate = std::max(rate, rate_of_drift(problem, method.kernels(), at_face, mesh.tree(), cell));
    }
  });
  constexpr double sure_drift = 0.5;  // most errors cancel, so this is one of some per cent
  if (ranks::max(rate) * settings.time.end < sure_drift) return;
  warnings.add(fmt::format(
      "the initial field is at rest, but its errors will heat and cool the gas at a steady rate, "
      "and spoil the density by time.end. {}",
      finer));
}

void review_equilibrium(const Scheme& scheme, Warnings& warnings) {
  constexpr double clear_change = 0.05;
  const Problem& problem = scheme.problem();
  if (problem.is_forced() || problem.boundaries_move) return;
  double change = 0;
  ranks::agree([&] {
    if (!starts_in_balance(problem, scheme.physics())) return;
    scheme.for_each_view([&](const CellView& view) {
      for (int i = 0; i < view.basis.points(); ++i) {
        const Point x = scheme.tree().position(view.cell, view.basis.position(i));
        change = std::max(change, std::abs(view.values[i] / problem.initial(x, 0)[0] - 1));
      }
    });
  });
  change = ranks::max(change);
  if (change < clear_change) return;
  warnings.add(fmt::format(
      "the field started at rest and in balance, but the density has changed by up to {:.0f}%. "
      "Unless that balance is unstable or the sides disturb it, this is an error. {}",
      100 * change, finer));
}

}  // namespace tacet
