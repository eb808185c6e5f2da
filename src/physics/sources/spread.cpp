#include "physics/sources/spread.hpp"

#include <numeric>
#include <utility>

#include "support/range.hpp"

namespace tacet {
namespace {

constexpr double half_width = 1.5;     ///< Of a bump, in cells.
constexpr double jump_on_face = 1e-3;  ///< A share of the material, from which on a bump stops.
constexpr double jump_within = 0.05;  ///< The same between samples, which a smooth one stays below.

const Rule& exact_rule() {
  static const Rule rule = gauss_rule(20);
  return rule;
}

double envelope(double place) { return (1 - place * place) * (1 - place * place); }

bool differ(const State& a, const State& b, int parameters, double share) {
  for (int k = 0; k < parameters; ++k) {
    if (std::abs(a[k] - b[k]) > share * std::abs(a[k] + b[k])) return true;
  }
  return false;
}

/// How many widths lie between a point and the first face that it must not pass, up to `most`.
double room(const Problem& problem, int parameters, const Spacetree& tree, Cell cell, Point unit,
            int side, double most) {
  constexpr double beside = 1e-6;
  const int axis = axis_of(side);
  double distance = is_upper(side) ? 1 - unit[axis] : unit[axis];
  for (double& place : unit) place = std::clamp(place, beside, 1 - beside);
  const auto material_at = [&](const Cell& at, bool upper) {
    unit[axis] = upper ? 1 - beside : beside;
    return parameters > 0 ? problem.material(tree.position(at, unit), 0) : State{};
  };
  for (; distance < most; distance += 1) {
    const std::optional<Cell> next = tree.beyond(cell, side);
    if (!next) return distance;
    const State here = material_at(cell, is_upper(side));
    const State there = material_at(*next, !is_upper(side));
    if (differ(here, there, parameters, jump_on_face)) return distance;
    cell = *next;
  }
  return most;
}

}  // namespace

/// Stieltjes' procedure, for the envelope as the weight.
SourceSpread::Bump::Bump(double lower, double upper, int moments) : from(lower), to(upper) {
  const Rule& rule = exact_rule();
  std::vector<double> before(rule.points.size(), 0.0);
  std::vector<double> now(rule.points.size(), 1.0);
  const auto place = [&](int i) { return std::lerp(from, to, rule.points[i]); };
  for (int k = 0; k <= moments; ++k) {
    double square = 0;
    double first = 0;
    for (int i = 0; i < count(now); ++i) {
      const double mass = (to - from) * rule.weights[i] * envelope(place(i)) * now[i] * now[i];
      square += mass;
      first += mass * place(i);
    }
    const double norm = norms.emplace_back(std::sqrt(square));
    const double centre = centres.emplace_back(first / square);
    for (int i = 0; i < count(now); ++i) {
      const double value = now[i] / norm;
      now[i] = (place(i) - centre) * value - norm * std::exchange(before[i], value);
    }
  }
}

/// The kernel that reproduces the value at 0 of every polynomial up to the degree of the moments.
double SourceSpread::Bump::at(double place) const {
  const std::array places{place, 0.0};
  std::array before{0.0, 0.0};
  std::array now{1.0, 1.0};
  double sum = 0;
  for (int k = 0; k < count(norms); ++k) {
    for (const int i : {0, 1}) {
      const double value = now[i] / norms[k];
      now[i] = (places[i] - centres[k]) * value - norms[k] * std::exchange(before[i], value);
    }
    sum += before[0] * before[1];
  }
  return envelope(place) * sum;
}

SourceSpread::SourceSpread(const Problem& problem, const Discretisation& method,
                           const Spacetree& tree, const Point& position, const Cell& home,
                           SourceShape shape)
    : tree_(&tree), position_(position), home_(home), unit_(tree.unit_position(home, position)) {
  const int degree = method.options().ader.degree;
  const bool linear = method.physics().traits().linear;
  const bool on_volumes = !method.kernels().basis().is_polynomial();
  // Higher moments need negative lobes, which would drain a gas that is cold enough to make shocks.
  const bool narrow = on_volumes || (!linear && method.limiter() != nullptr);
  radius_ = narrow ? half_width / (2 * degree + 1) : half_width;
  const int moments =
      narrow || shape == SourceShape::positive ? (linear ? 1 : 0) : (degree + 3) / 2 * 2;
  for (int axis = 0; axis < tree.dimension(); ++axis) {
    const auto reach = [&](int side) {
      return room(problem, method.physics().traits().parameters, tree, home, unit_, side, radius_) /
             radius_;
    };
    bumps_[axis] = {-reach(2 * axis), reach(2 * axis + 1), moments};
  }
  const bool keeps_to_home = (problem.material_varies || problem.domain.solid) &&
                             covers_a_jump(problem, method.physics().traits().parameters);
  for (int axis = 0; axis < tree.dimension(); ++axis) {
    Bump& bump = bumps_[axis];
    if (keeps_to_home)
      bump = {std::max(-1.0, -unit_[axis] / radius_), std::min(1.0, (1 - unit_[axis]) / radius_),
              moments};
    if (lasts(shape) && !narrow) make_lasting(axis, shape == SourceShape::gentle, degree);
  }
}

void SourceSpread::make_lasting(int axis, bool is_gentle, int degree) {
  constexpr double gentle_cost = 0.1;  // the least that holds Mogi's uplift at 2.5 cells and p = 3
  Bump& bump = bumps_[axis];
  bump.cells_below =
      static_cast<int>(std::ceil(-unit_[axis] - radius_ * bump.from - LastingShape::slack));
  const double point = bump.cells_below + unit_[axis];
  bump.lasting = LastingShape::near(
      {[&](double place) { return bump.at((place - point) / radius_) / radius_; },
       {point + radius_ * bump.from, point + radius_ * bump.to},
       {bump.from == -1, bump.to == 1},
       point},
      degree, is_gentle ? gentle_cost : 0);
}

bool SourceSpread::settles() const {
  return std::ranges::all_of(std::span(bumps_).first(tree_->dimension()),
                             [](const Bump& bump) { return bump.lasting.has_value(); });
}

/// One that is on a finer face, or off the axes through the point. A solid counts too.
bool SourceSpread::covers_a_jump(const Problem& problem, int parameters) const {
  constexpr int n = 19;
  const Domain& domain = tree_->domain();
  std::vector<State> materials;
  for (int point = 0; point < power(n, domain.dimension); ++point) {
    Point unit = unit_;
    for (int axis = 0; axis < domain.dimension; ++axis) {
      const double share = std::lerp(1e-6, 1 - 1e-6, digits(point, n)[axis] / (n - 1.0));
      unit[axis] += radius_ * std::lerp(bumps_[axis].from, bumps_[axis].to, share);
      const double cells = static_cast<double>(domain.cells[axis]) * power(3, home_.level);
      unit[axis] -= cells * std::floor((home_.at[axis] + unit[axis]) / cells);
    }
    if (tree_->is_solid(tree_->finest_at(tree_->in_box(home_, unit)))) return true;
    const State& here = materials.emplace_back(problem.material(tree_->position(home_, unit), 0));
    for (int axis = 0; axis < domain.dimension; ++axis) {
      if (digits(point, n)[axis] > 0 &&
          differ(here, materials[point - power(n, axis)], parameters, jump_within))
        return true;
    }
  }
  return false;
}

bool SourceSpread::meets(const Point& lower, const Point& upper) const {
  const Domain& domain = tree_->domain();
  for (int axis = 0; axis < domain.dimension; ++axis) {
    const Bump& bump = bumps_[axis];
    const double width = 1 / tree_->inverse_width(home_.level)[axis];
    const double radius = bump.lasting ? bump.lasting->cells() / 2.0 : radius_;
    const double reach = 1.001 * radius * width;
    const double centre =
        position_[axis] + (bump.lasting ? radius - bump.cells_below - unit_[axis] : 0) * width;
    double distance = std::abs(centre - std::midpoint(lower[axis], upper[axis]));
    if (domain.periodic[axis])
      distance = std::min(distance, domain.upper[axis] - domain.lower[axis] - distance);
    if (distance > reach + (upper[axis] - lower[axis]) / 2) return false;
  }
  return true;
}

std::vector<double> SourceSpread::on(const Cell& cell, const Basis& basis) const {
  if (!meets(tree_->in_box(cell, {}), tree_->in_box(cell, {1, 1, 1}))) return {};
  std::vector<double> density(basis.points(), 1 / tree_->volume(cell.level));
  for (int axis = 0; axis < tree_->dimension(); ++axis) {
    const std::vector<double> factor = along(axis, cell, basis);
    if (std::ranges::count(factor, 0.0) == count(factor)) return {};
    for (int point = 0; point < basis.points(); ++point)
      density[point] *= factor[digits(point, basis.per_axis())[axis]];
  }
  divide_by_volumes(*tree_, cell, basis, density);
  return density;
}

void divide_by_volumes(const Spacetree& tree, const Cell& cell, const Basis& basis,
                       std::span<double> densities) {
  const std::unique_ptr<const Metric> metric = Metric::of(tree, cell);
  if (!metric) return;
  const double* volumes = metric->volumes(basis);
  for (int i = 0; i < count(densities); ++i) densities[i] /= volumes[i % basis.points()];
}

std::vector<double> SourceSpread::along(int axis, const Cell& cell, const Basis& basis) const {
  const Bump& bump = bumps_[axis];
  const Domain& domain = tree_->domain();
  const int level = std::max(cell.level, home_.level);
  const std::int64_t own = power(3, level - cell.level);  // widths, in cells of the finer level
  const std::int64_t of_home = power(3, level - home_.level);
  const std::int64_t period = std::int64_t{domain.cells[axis]} * power(3, level);
  const int images = domain.periodic[axis] ? 3 : 0;
  const int pieces = basis.is_polynomial() ? 1 : basis.per_axis();
  const double width = static_cast<double>(own) / static_cast<double>(of_home) / radius_;

  std::vector<double> result(basis.per_axis());
  for (int image = -images; image <= images; ++image) {
    const auto offset =
        static_cast<double>(cell.at[axis] * own - home_.at[axis] * of_home + image * period);
    const double start = (offset / static_cast<double>(of_home) - unit_[axis]) / radius_;
    const auto add = [&](Range smooth, auto density) {
      for (int piece = 0; piece < pieces; ++piece) {
        const double from = std::max(smooth.low, start + width * piece / pieces);
        const double to = std::min(smooth.high, start + width * (piece + 1) / pieces);
        if (to - from < 1e-14) continue;
        std::vector<double> places;
        for (const double share : exact_rule().points)
          places.push_back((std::lerp(from, to, share) - start) / width);
        const Matrix functions = basis.sampling(places);
        for (int i = 0; i < count(places); ++i) {
          const double mass = (to - from) * exact_rule().weights[i] *
                              density(std::lerp(from, to, exact_rule().points[i]));
          for (int j = 0; j < count(result); ++j)
            result[j] += mass * functions(i, j) / basis.rule().weights[j];
        }
      }
    };
    if (!bump.lasting) add({bump.from, bump.to}, [&](double place) { return bump.at(place); });
    for (int k = 0; bump.lasting && k < bump.lasting->cells(); ++k) {
      const double lower = (k - bump.cells_below - unit_[axis]) / radius_;
      add({lower, lower + 1 / radius_},
          [&](double place) { return radius_ * bump.lasting->at(k, radius_ * (place - lower)); });
    }
  }
  return result;
}

std::vector<Cell> homes_of(std::span<const Point> points, const Mesh& mesh) {
  using Levels = std::array<std::int8_t, 2048>;
  const Spacetree& tree = mesh.tree();
  std::vector<Cell> homes;
  for (const Point& point : points) homes.push_back(tree.finest_at(point));
  for (int first = 0; tree.finest() > 0 && first < count(points); first += count(Levels{})) {
    Levels levels{};
    const int number = std::min(count(levels), count(points) - first);
    for (int i = 0; i < number; ++i) {
      if (const auto leaf = mesh.leaf_at(points[first + i]))
        levels[i] = static_cast<std::int8_t>(mesh.cluster(leaf->cluster).cells[leaf->index].level);
    }
    levels = ranks::reduce(levels, [](Levels a, const Levels& b) {
      for (int i = 0; i < count(a); ++i) a[i] = std::max(a[i], b[i]);
      return a;
    });
    for (int i = 0; i < number; ++i)
      while (homes[first + i].level > levels[i]) homes[first + i] = homes[first + i].parent();
  }
  return homes;
}

std::array<Point, 2> box_round(std::span<const Cell> cells, const Spacetree& tree) {
  Point lower = tree.domain().upper;
  Point upper = tree.domain().lower;
  for (const Cell& cell : cells) {
    const auto least = [](double a, double b) { return std::min(a, b); };
    const auto most = [](double a, double b) { return std::max(a, b); };
    std::ranges::transform(lower, tree.in_box(cell, {}), lower.begin(), least);
    std::ranges::transform(upper, tree.in_box(cell, {1, 1, 1}), upper.begin(), most);
  }
  return {lower, upper};
}

}  // namespace tacet
