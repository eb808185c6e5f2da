#include "tasks/faces.hpp"

#include <fmt/ranges.h>

#include <numeric>

#include "state/initial.hpp"

namespace tacet {
namespace {

/// The points of one face on the boundary, and what the case says of them.
struct BoundaryFace {
  [[nodiscard]] Point position(int point, double depth) const {
    Point unit{};
    const Point on_face = basis.position(point);
    for (int i = 0; i < basis.dimension(); ++i) unit[tangent(axis_of(side), i)] = on_face[i];
    unit[axis_of(side)] = is_upper(side) ? 1 + depth : -depth;
    return tree.position(cell, unit);
  }

  [[nodiscard]] BoundaryKind kind(int point, double time) const {
    return boundary.kind_at(boundary.varying ? position(point, 0) : Point{}, time);
  }

  [[nodiscard]] const StateFunction* states_of(BoundaryKind kind) const {
    return problem.states_of(boundary, kind);
  }

  const Problem& problem;
  const Spacetree& tree;
  const Basis& basis;
  const Cell& cell;
  int side;
  const Boundary& boundary = problem.boundary_of(tree, cell, side);
};

/// Adds the state to `given`.
Inflow prescribed_at(const BoundaryFace& face, const Kernels& kernels, const Shape& shape,
                     int point, double time, std::vector<State>& given) {
  const BoundaryKind kind = face.kind(point, time);
  if (face.states_of(kind) == nullptr) return {};
  const Physics& physics = kernels.physics();
  const Point x = face.position(point, 0);
  const State w = with_material(face.problem, physics, (*face.states_of(kind))(x, time), x);
  const State q = physics.from_primitive(w);
  const double rate =
      kernels.signal_rate(shape, face.tree.inverse_width(face.cell.level), {q.data(), 1});
  if (std::isfinite(rate) && is_positive(physics, w)) {
    given.push_back(w);
    const double weight =
        rate * face.tree.volume(face.cell.level) * shape.growth() * face.basis.weights()[point];
    return {rate, physics.traits().linear ? physics.energy({q.data(), 1}, {&weight, 1}) : 0};
  }
  const int d = face.tree.dimension();
  throw Error(
      time == 0 ? 2 : 1,
      fmt::format(
          "{}: at t = {:g} and ({:g}), [{}] gives ({}) = ({:g}), which is not physical: {}. Change "
          "its formulas.",
          face.boundary.origin, time, fmt::join(std::span(x).first(d), ", "),
          kind == BoundaryKind::partial ? side_key(face.side)
          : kind == BoundaryKind::exact ? "exact"
                                        : "inflow",
          fmt::join(physics.names().primitive, ", "),
          fmt::join(std::span(w).first(physics.variables()), ", "),
          physics.names().physical.empty() ? "values must be finite" : physics.names().physical),
      Error::on_this_rank);
}

/// The sides are surveyed in each step, so this thread keeps the last ones.
const Metric* metric_on_side(const Spacetree& tree, const Cell& cell) {
  if (!tree.domain().map) return nullptr;
  constexpr std::size_t most = 1 << 14;
  thread_local std::map<std::pair<std::uint64_t, Cell>, std::unique_ptr<const Metric>> known;
  const std::pair key(tree.domain().map->serial(), cell);
  if (const auto found = known.find(key); found != known.end()) return found->second.get();
  if (known.size() == most) known.clear();
  return known.emplace(key, Metric::of(tree, cell)).first->second.get();
}

Inflow together(const Inflow& a, const Inflow& b) {
  return {std::max(a.signal_rate, b.signal_rate), a.power + b.power};
}

}  // namespace

void solve_boundary(const Context& context, const Kernels& kernels, const Face& on_boundary,
                    const Step& step, const double* solution, const FaceSide& own) {
  const BoundaryFace face{context.problem, context.tree, kernels.face_basis(),
                          context.cluster.cells[on_boundary.cell], on_boundary.side};
  thread_local std::vector<BoundaryKind> kinds;
  thread_local std::vector<State> prescribed;
  const auto samples = kernels.boundary_samples();
  const int points = face.basis.points();
  kinds.resize(points);
  prescribed.resize(std::max(prescribed.size(), samples.size() * points));
  for (int point = 0; point < points; ++point) {
    kinds[point] = face.kind(point, step.time + step.dt / 2);
    const StateFunction* given = face.states_of(kinds[point]);
    for (int s = 0; given != nullptr && s < count(samples); ++s) {
      const Point x = face.position(point, samples[s].depth);
      State& w = prescribed[s * points + point] =
          (*given)(x, step.time + samples[s].time * step.dt);
      if (kernels.physics().traits().shadows > 0)
        w = with_material(face.problem, kernels.physics(), w, x);
    }
  }
  kernels.solve_boundary({face.side, face.tree.inverse_width(face.cell.level), solution,
                          own.face_state, own.flux, own.jumps, kinds, prescribed,
                          [&face](int point, double depth) { return face.position(point, depth); },
                          &face.boundary, step.time, step.dt},
                         step.dt);
}

Inflow survey_boundaries(const Problem& problem, const Kernels& kernels, const Mesh& mesh,
                         double time, std::span<double> rates) {
  if (!problem.has_inflow()) return {};
  const Basis& basis = kernels.face_basis();
  std::vector<Inflow> of_cluster(mesh.clusters().size());
  team::for_each(count(mesh.clusters()), [&](int c) {
    const Cluster& cluster = mesh.cluster(c);
    std::vector<State> given;
    for (const Face& face : cluster.faces) {
      if (face.kind != Face::boundary) continue;
      const BoundaryFace points{problem, mesh.tree(), basis, cluster.cells[face.cell], face.side};
      const Boundary& side = points.boundary;
      if (!side.varying && problem.states_of(side, side.kind) == nullptr) continue;
      const Shape shape(metric_on_side(mesh.tree(), points.cell));
      given.clear();
      for (int point = 0; point < basis.points(); ++point) {
        Inflow here = prescribed_at(points, kernels, shape, point, time, given);
        if (!rates.empty())
          rates[cluster.first + face.cell] =
              std::max(rates[cluster.first + face.cell], here.signal_rate);
        here.signal_rate = std::ldexp(here.signal_rate, cluster.step_class());
        of_cluster[c] = together(of_cluster[c], here);
      }
      for (const KernelTerm* term : kernels.terms()) term->check_inflow(side.origin, time, given);
    }
  });
  return std::accumulate(of_cluster.begin(), of_cluster.end(), Inflow{}, together);
}

}  // namespace tacet
