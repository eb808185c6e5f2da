#include "pde/metric.hpp"

#include <atomic>

#include "numerics/operators.hpp"
#include "numerics/tensor.hpp"

namespace tacet {
namespace {

constexpr Rotation unturned{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

double sum_of(const Point& x) { return x[0] + x[1] + x[2]; }

std::vector<double> on_child(const Basis& basis, const std::vector<double>& parent, int number) {
  std::vector<double> child(parent.size());
  basis.to_child(number, parent.data(), count(parent) / basis.points(), child.data());
  return child;
}

std::uint64_t next_serial_of_metric() {
  static std::atomic<std::uint64_t> last;
  return ++last;
}

}  // namespace

const Matrix& resampling(const Basis& from, const Basis& to) {
  thread_local std::map<std::tuple<int, bool, int>, Matrix> known;
  const auto [entry, is_new] =
      known.try_emplace({from.per_axis(), to.is_polynomial(), to.per_axis()});
  if (is_new)
    entry->second = to.is_polynomial() ? from.sampling(to.rule().points)
                                       : to_subcells(from.per_axis(), to.per_axis());
  return entry->second;
}

std::unique_ptr<const Metric> Metric::of(const Spacetree& tree, const Cell& cell) {
  const Map* map = tree.domain().map.get();
  if (map == nullptr) return nullptr;
  const Basis basis = Basis::polynomial(tree.dimension(), map->degree());
  std::vector<Cell> line{cell};
  while (line.back().level > 0) line.push_back(line.back().parent());

  thread_local std::pair<std::uint64_t, Cell> last;  // leaves come family by family
  thread_local std::vector<double> of_last;
  if (const std::pair base(map->serial(), line.back()); base != last) {
    of_last = metric_polynomials(tree, base.second, basis);
    last = base;
  }
  if (of_last.empty()) return nullptr;
  std::vector<double> own = of_last;
  for (int i = count(line) - 2; i >= 0; --i) own = on_child(basis, own, line[i].child_number());
  for (int node = 0; node < basis.points(); ++node) {
    if (!(own[node] > 0)) refuse_fold(tree, cell, basis.position(node));
  }
  return std::make_unique<const Metric>(Metric(basis, tree.inverse_width(cell.level), own));
}

double Metric::bytes(const Basis& basis) {
  const int d = basis.dimension();
  return sizeof(Metric) +
         sizeof(double) * ((fields(d) + 5.0) * basis.points() + 2 * d * d * basis.face().points());
}

Metric::Metric(const Basis& basis, const Point& per_width, std::vector<double> polynomials)
    : basis_(basis),
      per_width_(per_width),
      serial_(next_serial_of_metric()),
      terms_(padded(fields(basis.dimension()) * basis.points())) {
  const int d = basis.dimension();
  const int n = basis.per_axis();
  const int nodes = basis.points();
  const ConstFields given{polynomials.data(), nodes};
  volumes_and_places_.assign(given[0], given[4]);
  basis.means(given[0], 1, &growth_);
  std::fill_n(terms_.data(), terms_.size(), 0.0);
  for (int node = 0; node < nodes; ++node) {
    terms_.data()[node] = 1 / given[0][node];
    weights_.push_back(basis.weights()[node] * given[0][node] / growth_);
  }
  on_sides_.resize(static_cast<std::size_t>(2 * d * d) * nodes / n);
  for (int side = 0; side < 2 * d; ++side) {
    const int axis = axis_of(side);
    std::copy_n(given[4 + axis * d], d * nodes, terms_.data() + first_of_normal(d, axis) * nodes);
    apply_along(basis.sampling(std::array{is_upper(side) ? 1.0 : 0.0}), given[4 + axis * d],
                d * power(n, d - 1 - axis), power(n, axis), &on_sides_[side * d * nodes / n]);
  }
  inverse_width_ = inverse_width_in(unturned);
  find_turned_box();
}

std::vector<double> Metric::polynomials() const {
  std::vector<double> all = volumes_and_places_;
  for (int axis = 0; axis < basis_.dimension(); ++axis)
    all.insert(all.end(), normal(axis)[0], normal(axis)[basis_.dimension()]);
  return all;
}

Metric Metric::child(int number) const {
  return {basis_, moved({}, 3, per_width_), on_child(basis_, polynomials(), number)};
}

Point Metric::normal_at(int axis, int node) const {
  Point own{};
  for (int i = 0; i < basis_.dimension(); ++i) own[i] = normal(axis)[i][node];
  return own;
}

/// A wave along any normal is at most as fast as its parts along the axes of the frame together.
Point Metric::inverse_width_in(const Rotation& frame) const {
  Point most{};
  for (int node = 0; node < basis_.points(); ++node) {
    Point sum{};
    for (int axis = 0; axis < basis_.dimension(); ++axis) {
      const Point own = normal_at(axis, node);
      for (int i = 0; i < 3; ++i) sum[i] += per_width_[axis] * std::abs(dot(frame[i], own));
    }
    for (int i = 0; i < 3; ++i) most[i] = std::max(most[i], sum[i] * terms()[per_volume][node]);
  }
  return most;
}

/// Each axis in turn gives the frame its first direction.
void Metric::find_turned_box() {
  constexpr double worth_turning = 0.95;
  const int d = basis_.dimension();
  Rotation mean = unturned;
  for (int axis = 0; axis < d; ++axis) basis_.means(normal(axis).data, d, mean[axis].data());
  double least = worth_turning * sum_of(inverse_width_);
  for (int first = 0; first < d; ++first) {
    const auto unit = [](const Point& x) { return moved({}, 1 / length_of(x), x); };
    const Point third = d == 2 ? unturned[2] : unit(cross(mean[first], mean[(first + 1) % 3]));
    const Rotation frame{unit(mean[first]), cross(third, unit(mean[first])), third};
    const Point widths = inverse_width_in(frame);
    if (!(sum_of(widths) < least)) continue;
    least = sum_of(widths);
    turned_box_ = {frame, widths};
  }
}

double Metric::skew(int axis) const {
  double most = 1;
  for (int node = 0; node < basis_.points(); ++node) {
    const auto at = [&](int a) {
      return a < basis_.dimension() ? normal_at(a, node) : unturned[2];
    };
    const Point along = cross(at((axis + 1) % 3), at((axis + 2) % 3));
    most = std::max(most, length_of(along) * length_of(at(axis)) / std::abs(dot(along, at(axis))));
  }
  return most;
}

const double* Metric::volumes(const Basis& basis) const {
  if (basis.is_polynomial() && basis.per_axis() == basis_.per_axis())
    return volumes_and_places_.data();
  thread_local Buffer scratch;
  apply_tensor(on_all_axes(resampling(basis_, basis)), basis.dimension(),
               volumes_and_places_.data(), 1, scratch.at_least(basis.points()));
  return scratch.data();
}

ConstFields Metric::places(const Basis& basis) const {
  const double* own = &volumes_and_places_[basis_.points()];
  if (basis.is_polynomial() && basis.per_axis() == basis_.per_axis()) return {own, basis.points()};
  thread_local Buffer scratch;
  apply_tensor(on_all_axes(resampling(basis_, basis)), basis.dimension(), own, 3,
               scratch.at_least(3 * static_cast<std::size_t>(basis.points())));
  return {scratch.data(), basis.points()};
}

std::span<const double> Metric::weights(const Basis& basis) const {
  if (basis.is_polynomial() && basis.per_axis() == basis_.per_axis()) return weights_;
  thread_local std::vector<double> scratch;
  scratch.resize(basis.points());
  const double per_growth = 1 / growth_;
  std::transform(basis.weights(), basis.weights() + basis.points(), volumes(basis), scratch.begin(),
                 [=](double weight, double volume) { return weight * volume * per_growth; });
  return scratch;
}

void Metric::slope(const Basis& basis, const double* values, int axis, double* slopes) const {
  const int d = basis.dimension();
  const int n = basis.per_axis();
  const int points = basis.points();
  thread_local Buffer scratch;
  const Fields room{scratch.at_least(2 * static_cast<std::size_t>(points)), points};
  const double* volume = volumes(basis);
  std::fill_n(slopes, points, 0.0);
  for (int along = 0; along < d; ++along) {
    apply_along(basis.slopes(), values, power(n, d - 1 - along), power(n, along), room[0]);
    apply_tensor(on_all_axes(resampling(basis_, basis)), d, normal(along)[axis], 1, room[1]);
    for (int i = 0; i < points; ++i) slopes[i] += per_width_[along] * room[0][i] * room[1][i];
  }
  for (int i = 0; i < points; ++i) slopes[i] /= volume[i];
}

}  // namespace tacet
