#include "state/initial.hpp"

#include <fmt/ranges.h>

#include "numerics/tensor.hpp"

namespace tacet {
namespace {

/// The value that is not finite, or else one whose change would mend the state.
int culprit(const Physics& physics, const State& primitive) {
  const int named = physics.variables() + count(physics.names().material);
  for (int field = 0; field < named; ++field) {
    if (!std::isfinite(primitive[field])) return field;
  }
  if (!is_positive(physics, primitive) && primitive[0] > 0) return physics.traits().positive;
  for (const double replacement : {0.0, 1.0}) {
    for (int field = named - 1; field >= 0; --field) {
      State mended = primitive;
      mended[field] = replacement;
      if (physics.physical({physics.from_primitive(mended).data(), 1}, 1)) return field;
    }
  }
  return physics.names().material.empty() ? 0 : physics.variables();
}

[[noreturn]] void refuse_initial(const Problem& problem, const Physics& physics, const Point& x) {
  const Description& names = physics.names();
  const State primitive = with_material(problem, physics, problem.initial(x, 0), x);
  const int field = culprit(physics, primitive);
  const int m = physics.variables();
  const bool finite = std::isfinite(primitive[field]);
  throw InputError(fmt::format(
      "{}: {} is {:g} at ({:g}), but {}. Give a formula for which this holds everywhere.",
      problem.origins[field], field < m ? names.primitive[field] : names.material[field - m],
      primitive[field], fmt::join(x.begin(), x.begin() + physics.dimension(), ", "),
      finite && !names.physical.empty() ? names.physical : "values must be finite"));
}

class InitialData {
 public:
  InitialData(const Problem& problem, const Discretisation& method, const Spacetree& tree,
              const Extent& extent)
      : problem_(problem),
        method_(method),
        physics_(method.physics()),
        tree_(tree),
        extent_(extent),
        basis_(method.kernels().basis()),
        volumes_(method.limiter() != nullptr ? method.limiter()->kernels().basis() : basis_),
        halves_(Basis::subcells(tree.dimension(), 2 * volumes_.per_axis())),
        mean_of_halves_(volumes_.per_axis(), halves_.per_axis(),
                        [](int i, int j) { return i == j / 2 ? 0.5 : 0; }),
        at_centres_(basis_.sampling(volumes_.rule().points)) {}

  /// Fills `solution`, and `subcells` if the cell starts on them, which it returns.
  bool fill(const Cell& cell) {
    basis_.is_polynomial() ? sample_all(cell, basis_, solution) : take_means(cell, solution);
    if (method_.limiter() == nullptr || !is_rough(cell)) return false;
    take_means(cell, subcells);
    return true;
  }

  std::vector<double> solution;
  std::vector<double> subcells;

 private:
  void sample(const Cell& cell, const Basis& basis, std::vector<double>& values) {
    const int points = basis.points();
    values.resize(static_cast<std::size_t>(physics_.fields()) * points);
    const Fields q{values.data(), points};
    tree_.positions(cell, basis.rule().points, places_);
    problem_.initial_at(places_, 0, q);
    const int m = physics_.variables();
    for (int point = 0; point < points && physics_.fields() > m; ++point)
      Fields{q[m], points}.set(point, physics_.fields() - m, problem_.material(places_[point], 0));
    for (int point = 0; point < points && physics_.traits().positive >= 0; ++point) {
      if (!(q[physics_.traits().positive][point] > 0)) refuse(places_[point]);
    }
    physics_.from_primitive(q, points, q);
    if (physics_.physical(q, points)) return;
    for (int point = 0; point < points; ++point) {
      if (!physics_.physical(q + point, 1)) refuse(places_[point]);
    }
  }

  void sample_all(const Cell& cell, const Basis& basis, std::vector<double>& values) {
    sample(cell, basis, values);
    for (const auto& term : method_.terms())
      term->complete_initial(tree_, cell, places_, {values.data(), basis.points()});
  }

  /// From two points an axis. One would break the symmetry of a jump through a subcell's centre.
  void take_means(const Cell& cell, std::vector<double>& values) {
    sample_all(cell, halves_, samples_);
    values.resize(static_cast<std::size_t>(physics_.fields()) * volumes_.points());
    apply_tensor(on_all_axes(mean_of_halves_), tree_.dimension(), samples_.data(),
                 physics_.fields(), values.data());
  }

  /// Whether the polynomial misses the data between its nodes as only a jump makes it.
  bool is_rough(const Cell& cell) {
    const int points = volumes_.points();
    sample(cell, volumes_, samples_);
    std::vector<double> fit(samples_.size());
    apply_tensor(on_all_axes(at_centres_), tree_.dimension(), solution.data(), physics_.fields(),
                 fit.data());
    if (!physics_.physical({fit.data(), points}, points)) return true;
    const int m = physics_.variables();
    Bounds bounds{};
    find_bounds(samples_.data(), m, points, bounds.data());
    const State near = sizes_within(physics_, bounds.data(), volumes_, samples_.data());
    const State tolerance = method_.tolerance(near, extent_);
    constexpr double of_range = 0.05;  // a polynomial may miss a smooth peak by these shares
    constexpr double of_size = 0.02;
    const double strength = method_.strength(physics_.scale(near, extent_.largest), extent_);
    for (int v = 0; v < physics_.first_passive(); ++v) {
      const double slack = std::max(
          {of_range * (bounds[v] + bounds[m + v]), of_size * strength * near[v], tolerance[v]});
      for (int i = v * points; i < (v + 1) * points; ++i) {
        if (std::abs(fit[i] - samples_[i]) > slack) return true;
      }
    }
    return false;
  }

  [[noreturn]] void refuse(const Point& x) const { refuse_initial(problem_, physics_, x); }

  const Problem& problem_;
  const Discretisation& method_;
  const Physics& physics_;
  const Spacetree& tree_;
  Extent extent_;
  const Basis& basis_;
  const Basis& volumes_;
  Basis halves_;
  Matrix mean_of_halves_;
  Matrix at_centres_;
  std::vector<double> samples_;
  std::vector<Point> places_;
};

}  // namespace

bool is_positive(const Physics& physics, const State& primitive) {
  return physics.traits().positive < 0 || primitive[physics.traits().positive] > 0;
}

State with_material(const Problem& problem, const Physics& physics, State primitive,
                    const Point& x) {
  if (physics.traits().parameters > 0) {
    std::copy_n(problem.material(x, 0).begin(), physics.traits().parameters,
                primitive.begin() + physics.variables());
  }
  return primitive;
}

void require_physical(const Problem& problem, const Physics& physics, const Point& x) {
  const State w = with_material(problem, physics, problem.initial(x, 0), x);
  if (!is_positive(physics, w) || !physics.physical({physics.from_primitive(w).data(), 1}, 1))
    refuse_initial(problem, physics, x);
}

void initialise(Scheme& scheme, int cluster) {
  InitialData data(scheme.problem(), scheme.method(), scheme.tree(), scheme.extent());
  const std::vector<Cell>& cells = scheme.mesh().cluster(cluster).cells;
  for (int i = 0; i < count(cells); ++i) {
    const bool limited = data.fill(cells[i]);
    scheme.assign({cluster, i}, data.solution.data(), limited ? data.subcells.data() : nullptr);
  }
  scheme.sum_up(cluster);
}

void check_initial_cells(const Problem& problem, const Discretisation& method,
                         const Spacetree& tree, std::span<const Cell> cells, double* rates) {
  InitialData data(problem, method, tree, {});
  for (const Cell& cell : cells) {
    const std::vector<double>& values = data.fill(cell) ? data.subcells : data.solution;
    const int points = count(values) / method.physics().fields();
    *rates++ = method.kernels().signal_rate(
        problem.locate(tree, cell).shape, tree.inverse_width(cell.level), {values.data(), points});
  }
}

void renew_material(const Scheme& scheme, const Cell& cell, const Basis& basis, double* values) {
  const Physics& physics = scheme.physics();
  if (physics.traits().parameters == 0) return;
  const Fields q{values, basis.points()};
  for (int point = 0; point < basis.points(); ++point) {
    const Point x = scheme.tree().position(cell, basis.position(point));
    const State renewed =
        physics.from_primitive(with_material(scheme.problem(), physics, State{}, x));
    for (int field = physics.with_followers(); field < physics.fields(); ++field)
      q[field][point] = renewed[field];
  }
}

}  // namespace tacet
