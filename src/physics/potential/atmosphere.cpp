#include "physics/potential/atmosphere.hpp"

#include "support/error.hpp"

namespace tacet {
namespace {

/// They last until this thread's next call.
const Lanes* results_at(const Tape& tape, std::span<const Point> places) {
  thread_local std::vector<Lanes> room;
  const int vectors = (count(places) + lane_count - 1) / lane_count;
  Lanes* x = at_least(room, (3 + tape.results()) * vectors);
  for (int i = 0; i < 3 * vectors * lane_count; ++i)
    at_point(x, 3, i % 3, i / 3) = places[std::min(i / 3, count(places) - 1)][i % 3];
  const Lanes start{};
  const Lanes strict = in_all_lanes(1);
  tape(std::array<Column, 4>{{{x, 3}, {x + 1, 3}, {x + 2, 3}, {&start, 0}}}, vectors,
       x + 3 * vectors, {&strict, 0});
  return x + 3 * vectors;
}

Point between(Point from, const Point& to, double share) {
  for (int axis = 0; axis < 3; ++axis) from[axis] += share * (to[axis] - from[axis]);
  return from;
}

/// A periodic side leads to the opposite one, and any other nowhere.
Point within(const Domain& domain, Point x) {
  for (int axis = 0; axis < domain.dimension; ++axis) {
    const double length = domain.upper[axis] - domain.lower[axis];
    if (domain.periodic[axis])
      x[axis] -= length * std::floor((x[axis] - domain.lower[axis]) / length);
    x[axis] = std::clamp(x[axis], domain.lower[axis], domain.upper[axis]);
  }
  return x;
}

}  // namespace

Atmosphere::Atmosphere(Reader& reader, const Settings& settings, const PotentialLayout& layout)
    : at_(layout),
      dimension_(settings.physics->dimension()),
      key_(reader.entry("equation.potential")),
      initial_(settings.problem.initial),
      potential_(reader.vocabulary().compile({key_}).tape(Formulas::fast, dimension_)),
      state_(reader.vocabulary()
                 .compile({settings.initial.begin(), settings.initial.begin() + layout.own})
                 .tape(Formulas::fast, dimension_)) {}

std::vector<Point> Atmosphere::pulls(std::span<const Point> places) const {
  const Lanes* results = results_at(potential_, places);
  std::vector<Point> all(places.size());
  for (int i = 0; i < count(places); ++i) {
    for (int axis = 0; axis < dimension_; ++axis)
      all[i][axis] = -at_point(results, 1 + dimension_, 1 + axis, i);
  }
  return all;
}

State Atmosphere::at(const Point& x) const {
  State parameters{};
  std::copy_n(initial_(x, 0).begin(), at_.own, parameters.begin());
  std::fill_n(&parameters[Fluid::velocity], at_.fluid.velocities, 0.0);
  std::copy_n(pulls({&x, 1})[0].begin(), dimension_, &parameters[at_.pull - at_.atmosphere]);
  return parameters;
}

std::vector<Atmosphere::Sample> Atmosphere::sample(std::span<const Point> places) const {
  const Lanes* results = results_at(state_, places);
  const Fluid& fluid = at_.fluid;
  std::vector<Sample> samples(places.size());
  for (int point = 0; point < count(places); ++point) {
    // Of the order 0 for the value, or of an axis plus 1.
    const auto w = [&](int order, int v) {
      return at_point(results, state_.results(), order * at_.own + v, point);
    };
    const auto stress_of = [&](int order) {
      const auto product = [&](int i, int j) {
        if (!fluid.has_field()) return 0.0;
        return (w(order, fluid.field + i) * w(0, fluid.field + j) +
                w(0, fluid.field + i) * w(order, fluid.field + j)) /
               (order == 0 ? 2 : 1);
      };
      const double pressure = fluid.pressure_factor * w(order, fluid.pressure()) +
                              (product(0, 0) + product(1, 1) + product(2, 2)) / 2;
      Stress stress{};
      for (int k = 0; k < 3 * dimension_; ++k)
        stress[k] = (k / 3 == k % 3 ? pressure : 0) - product(k / 3, k % 3);
      return stress;
    };
    samples[point] = {w(0, 0), stress_of(0), {}};
    for (int axis = 0; axis < dimension_; ++axis) samples[point].slopes[axis] = stress_of(1 + axis);
  }
  return samples;
}

/// A jump of the stress would pass for an error, and would never move. So each line from the centre
/// to a node, or to just beyond a corner, must change by the integral of its slope. It is halved
/// until it does, which leaves a kink behind, but not a jump.
bool Atmosphere::has_jump(const Spacetree& tree, const Cell& cell,
                          std::span<const Point> nodes) const {
  constexpr double tolerance = 1e-11;
  constexpr int most_halvings = 40;
  constexpr double beyond = 1e-6;
  static const Rule rule = gauss_rule(4);
  std::vector<std::array<Point, 2>> lines;
  for (const Point& node : nodes) lines.push_back({tree.centre(cell), node});
  for (int corner = 0; corner < 1 << dimension_; ++corner) {
    Point unit{};
    for (int axis = 0; axis < dimension_; ++axis)
      unit[axis] = (corner >> axis & 1) != 0 ? 1 + beyond : -beyond;
    Point end = tree.position(cell, unit);
    for (int axis = 0; axis < dimension_; ++axis)
      end[axis] = tree.domain().periodic[axis] ? end[axis] : within(tree.domain(), end)[axis];
    lines.push_back({tree.centre(cell), end});
  }
  const int most_lines = 32 * count(lines);
  for (int halvings = 0; !lines.empty(); ++halvings) {
    if (halvings == most_halvings || count(lines) > most_lines) return true;
    std::vector<Point> places;
    for (const auto& [from, to] : lines) {
      for (const double share :
           {0.0, 1.0, rule.points[0], rule.points[1], rule.points[2], rule.points[3]})
        places.push_back(within(tree.domain(), between(from, to, share)));
    }
    const std::vector<Sample> samples = sample(places);
    const Sample* own = samples.data();
    for (const auto& [from, to] : std::exchange(lines, {})) {
      double missed = 0;
      double size = 0;
      for (int k = 0; k < 3 * dimension_; ++k) {
        double change = own[1].stress[k] - own[0].stress[k];
        for (int i = 0; i < 4 * dimension_; ++i)
          change -=
              rule.weights[i % 4] * (to[i / 4] - from[i / 4]) * own[2 + i % 4].slopes[i / 4][k];
        missed += std::abs(change);
        size += std::abs(own[0].stress[k]);
      }
      own += 6;
      if (!(missed <= tolerance * size))
        lines.insert(lines.end(), {{from, between(from, to, 0.5)}, {between(from, to, 0.5), to}});
    }
  }
  return false;
}

/// The tension of a curved field has errors that are not taken out.
bool Atmosphere::is_of_use(const Spacetree& tree, const Cell& cell) const {
  static const Rule rule = gauss_rule(4);
  std::vector<Point> nodes;
  tree.positions(cell, rule.points, nodes);
  const std::vector<Point> pull = pulls(nodes);
  double weight = 0;
  double imbalance = 0;
  double tension = 0;
  for (int i = 0; const Sample& at : sample(nodes)) {
    for (int axis = 0; axis < dimension_; ++axis) {
      weight += std::abs(at.density * pull[i][axis]);
      imbalance += std::abs(at.density * pull[i][axis] - at.slopes[axis][4 * axis]);
      for (int k = 0; k < 3; ++k)
        tension += k == axis ? 0 : std::abs(at.slopes[axis][3 * axis + k]);
    }
    ++i;
  }
  return imbalance <= weight / 2 && tension <= 1e-12 * weight && !has_jump(tree, cell, nodes);
}

void Atmosphere::complete(const Spacetree& tree, const Cell& cell, std::span<const Point> places,
                          Fields values) const {
  for (int i = 0; i < dimension_ * count(places); ++i) {
    if (std::isfinite(values[at_.pull + i % dimension_][i / dimension_])) continue;
    key_.fail(fmt::format(
        "it has no finite slope at ({:g}). Soften it there, or leave that place out of the box.",
        fmt::join(std::span(places[i / dimension_]).first(dimension_), ", ")));
  }
  if (!is_of_use(tree, cell)) return;
  std::fill_n(values[at_.counts], places.size(), 1.0);
  for (int i = 0; const Sample& at : sample(places)) {
    for (int axis = 0; axis < dimension_; ++axis)
      values[at_.imbalance + axis][i] =
          at.density * values[at_.pull + axis][i] - at.slopes[axis][4 * axis];
    ++i;
  }
}

}  // namespace tacet
