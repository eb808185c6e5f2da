#include "physics/mhd/divergence.hpp"

#include "numerics/tensor.hpp"
#include "state/patches.hpp"
#include "tacet/detail/simd.hpp"
#include "tacet/detail/slopes.hpp"

namespace tacet {
namespace {

/// Of the divergence, and of the field that starts at the variable `first`.
TACET_CPU_KERNEL std::array<double, 2> mean_squares(int first, const Shape& shape,
                                                    const Basis& basis, const Point& inverse_width,
                                                    const double* values) {
  const int d = basis.dimension();
  const int n = basis.per_axis();
  const int points = basis.points();
  const ConstFields field{values + first * points, points};
  thread_local Buffer scratch;
  const Fields slopes{scratch.at_least(3 * padded(points)), padded(points)};
  const Metric* metric = shape.metric();
  for (int axis = 0; axis < d; ++axis)
    metric != nullptr ? metric->slope(basis, field[axis], axis, slopes[axis])
                      : apply_along(basis.slopes(), field[axis], power(n, d - 1 - axis),
                                    power(n, axis), slopes[axis]);
  const Point per_width = metric != nullptr ? Point{1, 1, 1} : inverse_width;
  for (int i = 0; i < points && shape.is_round(); ++i)
    slopes[0][i] += field[0][i] / shape.radius(basis.position(i)[0]);
  simd::Real of_divergence(0.0);
  simd::Real of_field(0.0);
  simd::for_each_chunk(points, [&](auto chunk) {
    const simd::Real weight = chunk.load_or_zero(basis.weights());
    simd::Real divergence(0.0);
    for (int axis = 0; axis < d; ++axis) {
      divergence += per_width[axis] * chunk.load(slopes[axis]);
      of_field += weight * chunk.load(field[axis]) * chunk.load(field[axis]);
    }
    of_divergence += weight * divergence * divergence;
  });
  return {simd::sum(of_divergence), simd::sum(of_field)};
}

}  // namespace

/// Damps the variable that carries errors in the divergence away. Its exact value is 0, so doing
/// this apart from the step costs no order.
void DivergenceControl::after_corrector(const Physics& physics, const Basis& basis,
                                        const Corrected& step) const {
  if (cleaner_ < 0) return;
  for (const CellArrays& cell : step.cells) {
    State mean;
    basis.means(cell.update, physics.fields(), mean.data());
    const double kept =
        1 / (1 + step.dt * physics.signal_rate({mean.data(), 1}, 1,
                                               cell.shape.inverse_width(cell.inverse_width)));
    for (double& value : std::span(cell.update + cleaner_ * basis.points(), basis.points()))
      value *= kept;
  }
}

std::string DivergenceControl::after_corrector_on_device() const {
  if (cleaner_ < 0) return "";
  return fmt::format(R"(
    find_means(values, FIELDS, room);
    Real mean[FIELDS], rate;
    UNROLLED(f, FIELDS) mean[f] = room[f];
    signal_rate(mean, of_level, &rate);
    const Real kept = 1 / (1 + dt * rate);
    const Values cleaner = values + {} * NODES;
    CHUNKS(i, NODES) store_chunk(load_chunk(cleaner, i, NODES) * kept, cleaner, i, NODES);
    SYNC();
  )",
                     cleaner_);
}

const char* DivergenceControl::keeps_on_cpu(const Context& context) const {
  const auto is_held = [&](const Face& face) {
    return face.kind == Face::boundary && holds_field(problem_.boundaries[face.side].kind);
  };
  return std::ranges::any_of(context.cluster.faces, is_held) ? "conducting walls" : nullptr;
}

/// Where a pressure is a small rest of the energy, errors in the field can make it negative. The
/// other points of the cell then lend it heat, which unlike shrinking adds no divergence.
bool DivergenceControl::repair(const Physics& physics, const Basis& basis, double* values) const {
  constexpr double lent = 0.01;  // of the mean pressure: enough to be physical, too little to see
  if (heat_ < 0) return false;
  const int points = basis.points();
  thread_local Buffer scratch;
  const Fields w{scratch.at_least(static_cast<std::size_t>(physics.fields() + 1) * points), points};
  const Fields q{values, points};
  physics.to_primitive(q, points, w);
  double owned = 0;
  basis.means(w[heat_], 1, &owned);
  if (!(owned > 0)) return false;
  for (double& pressure : std::span(w[heat_], points))
    pressure = pressure > 0 ? pressure : lent * owned;
  double wanted = 0;
  basis.means(w[heat_], 1, &wanted);
  double* before = w[physics.fields()];
  std::copy_n(q[heat_], points, before);
  for (int point = 0; point < points; ++point) {
    w[heat_][point] *= owned / wanted;
    q[heat_][point] = physics.from_primitive(w.state(point, physics.fields()))[heat_];
  }
  if (physics.physical(q, points)) return true;
  std::copy_n(before, points, q[heat_]);
  return false;
}

/// A curved field has no mirror image, so it is continued. The gas gives way to the change in its
/// pressure, as far as it does so inside. Tension may hold the rest.
void DivergenceControl::shape_ghosts(const Physics& physics, const BoundaryArrays& boundary,
                                     const std::array<ConstFields, 2>& layers,
                                     Fields ghosts) const {
  for (int point = 0; point < count(boundary.kinds); ++point) {
    if (!holds_field(boundary.kinds[point])) continue;
    State w = physics.to_primitive(ghosts.state(point, physics.fields()));
    double added_pressure = 0;
    for (int v = field_; v < field_ + 3; ++v) {
      const double continued = 2 * layers[0][v][point] - layers[1][v][point];
      added_pressure += 0.5 * (continued * continued - w[v] * w[v]);
      w[v] = continued;
    }
    if (heat_ >= 0) {
      const auto heat_of = [&](int depth) {
        return physics.to_primitive(layers[depth].state(point, physics.fields()))[heat_];
      };
      w[heat_] += minmod(2 * heat_of(0) - heat_of(1) - w[heat_], -added_pressure);
    }
    ghosts.set(point, physics.fields(), physics.from_primitive(w));
  }
}

/// The field through a rigid conductor never changes. Left to the cleaning waves it would drift, so
/// they are reflected about its initial value.
void DivergenceControl::after_boundary(const Physics& physics, const BoundaryArrays& boundary,
                                       ConstFields states, ConstFields fluxes) const {
  constexpr double just_inside = -1e-9;
  const int axis = axis_of(boundary.side);
  const int normal = field_ + axis;
  Point across{};
  const bool is_turned = boundary.normals.data != nullptr;
  across[axis] = is_turned ? 1 : boundary.inverse_width[axis];
  const Fields result{boundary.flux, count(boundary.kinds)};
  for (int point = 0; point < count(boundary.kinds); ++point) {
    if (!holds_field(boundary.kinds[point])) continue;
    const State q = states.state(point, physics.fields());
    const double speed = physics.signal_rate({q.data(), 1}, 1, across) / across[axis];
    if (!std::isfinite(speed)) continue;  // the cell fails its check anyway
    const State initial = problem_.initial(boundary.position(point, just_inside), 0);
    double held = is_turned ? 0 : initial[normal];
    for (int i = 0; is_turned && i < physics.dimension(); ++i)
      held += boundary.normals[i][point] * initial[field_ + i];
    const double flux =
        fluxes.data != nullptr ? fluxes[normal][point] : physics.flux(q, axis)[normal];
    result[normal][point] = flux + (is_upper(boundary.side) ? speed : -speed) * (q[normal] - held);
    result[cleaner_][point] = held;
  }
}

/// The divergence counts times the spacing of the nodes.
void DivergenceControl::measure(const Context& context, const Solution& solution,
                                const Patches& patches, double /*time*/, double* squares) const {
  for (int cell = 0; sums() > 0 && cell < context.cluster.size(); ++cell) {
    const CellView best(context, cell, solution, patches);
    const Point& inverse_width = context.inverse_width(cell);
    const auto [divergence, field] =
        mean_squares(field_, context.shape(cell), best.basis, inverse_width, best.values);
    const double per_spacing =
        (degree_ + 1) *
        std::ranges::max(
            std::span(best.shape.inverse_width(inverse_width)).first(context.tree.dimension()));
    squares[0] += best.volume * divergence / (per_spacing * per_spacing);
    squares[1] += best.volume * field;
  }
}

std::vector<Figure> DivergenceControl::figures(const double* squares) const {
  if (sums() == 0) return {};
  return {{"divergence_error", squares[1] > 0 ? std::sqrt(squares[0] / squares[1]) : 0}};
}

}  // namespace tacet
