// The metric terms of a base cell, from the places of its nodes.

#include "numerics/operators.hpp"
#include "numerics/tensor.hpp"
#include "pde/metric.hpp"
#include "support/error.hpp"

namespace tacet {
namespace {

using Nodal = std::vector<double>;

/// Polynomials by their values at the nodes of a map.
class OnNodes {
 public:
  OnNodes(const Map& map, const Basis& basis, const Point& per_width)
      : d_(basis.dimension()), n_(basis.per_axis()), per_width_(per_width) {
    const std::vector<double>& x = map.lobatto();
    std::vector<double> shares(static_cast<std::size_t>(n_) * n_);
    for (int i = 0; i < n_; ++i) lagrange_weights(x, basis.rule().points[i], &shares[i * n_]);
    to_gauss_ = Matrix(n_, n_, [&](int i, int j) { return shares[i * n_ + j]; });

    std::vector<double> products(n_, 1);
    for (int i = 0; i < n_ * n_; ++i)
      products[i / n_] *= i / n_ == i % n_ ? 1 : x[i / n_] - x[i % n_];
    const auto apart = [&](int i, int j) {
      return i == j ? 0 : products[i] / (products[j] * (x[i] - x[j]));
    };
    derivative_ = Matrix(n_, n_, [&](int i, int j) {
      double entry = apart(i, j);
      for (int k = 0; i == j && k < n_; ++k) entry -= apart(i, k);
      return entry;
    });
  }

  /// Along an axis of the box.
  [[nodiscard]] Nodal slope(const Nodal& values, int axis) const {
    Nodal slopes(values.size());
    apply_along(derivative_, values.data(), power(n_, d_ - 1 - axis), power(n_, axis),
                slopes.data());
    for (double& value : slopes) value *= per_width_[axis];
    return slopes;
  }

  [[nodiscard]] Nodal at_gauss(const Nodal& values) const {
    Nodal result(values.size());
    apply_tensor(on_all_axes(to_gauss_), d_, values.data(), 1, result.data());
    return result;
  }

 private:
  int d_;
  int n_;
  Point per_width_;
  Matrix to_gauss_;
  Matrix derivative_;
};

/// For each axis of the box, the slope of each coordinate.
using Tangents = std::array<std::array<Nodal, 3>, 3>;

Point tangent_at(const Tangents& along, int axis, int node) {
  Point tangent{};
  for (int i = 0; i < 3; ++i)
    tangent[i] = along[axis][i].empty() ? (i == axis ? 1 : 0) : along[axis][i][node];
  return tangent;
}

Point normal_of(const Tangents& along, int axis, int node) {
  return cross(tangent_at(along, (axis + 1) % 3, node), tangent_at(along, (axis + 2) % 3, node));
}

double volume_of(const Tangents& along, int node) {
  return dot(tangent_at(along, 0, node), normal_of(along, 0, node));
}

/// A product of two tangents has twice their degree, and its interpolant a divergence. The curl of
/// an interpolant has none. This is the invariant form of Kopriva (2006).
Nodal normal_as_curl(const OnNodes& nodes, const std::array<Nodal, 3>& x, const Tangents& along,
                     int axis, int component) {
  const int j = (component + 1) % 3;
  const int k = (component + 2) % 3;
  const auto slope_of_part = [&](int part, int across) {
    Nodal swept(x[0].size());
    for (int node = 0; node < count(swept); ++node)
      swept[node] = (x[j][node] * along[part][k][node] - x[k][node] * along[part][j][node]) / 2;
    return nodes.slope(swept, across);
  };
  Nodal normal = slope_of_part((axis + 2) % 3, (axis + 1) % 3);
  std::ranges::transform(normal, slope_of_part((axis + 1) % 3, (axis + 2) % 3), normal.begin(),
                         std::minus{});
  return normal;
}

bool is_box(const Spacetree& tree, const std::vector<Point>& places) {
  const std::vector<double>& unit = tree.domain().map->lobatto();
  for (int node = 0; node < count(places); ++node) {
    for (int axis = 0; axis < tree.dimension(); ++axis) {
      const double width = 1 / tree.inverse_width(0)[axis];
      const double offset = places[node][axis] - places[0][axis];
      const double round_off = 4e-15 * (std::abs(places[0][axis]) + 4 * width);
      if (!(std::abs(offset - width * unit[digits(node, count(unit))[axis]]) <= round_off))
        return false;
    }
  }
  return true;
}

/// A map may mirror the box, as long as it does so everywhere.
double handedness_of(const Spacetree& tree) {
  const std::array<Point, 3> along =
      tree.domain().map->tangents(well_spread_point(tree.domain(), 1));
  return std::copysign(1.0, dot(along[0], cross(along[1], along[2])));
}

}  // namespace

void refuse_fold(const Spacetree& tree, const Cell& cell, const Point& unit) {
  const Point place = tree.position(cell, unit);
  const Point in_box = tree.in_box(cell, unit);
  throw Error(
      2,
      fmt::format("{}: the mesh folds or collapses at ({:.6g}), which is the point ({:.6g}) "
                  "of the box. Give a shape that keeps all points apart, or more cells if "
                  "it changes within one.",
                  tree.domain().map->origin(),
                  fmt::join(std::span(place).first(tree.dimension()), ", "),
                  fmt::join(std::span(in_box).first(tree.dimension()), ", ")),
      Error::on_this_rank);
}

std::vector<double> metric_polynomials(const Spacetree& tree, const Cell& base,
                                       const Basis& basis) {
  const Map& map = *tree.domain().map;
  const int d = tree.dimension();
  const std::vector<Point> places = map.nodes_of(base);
  const double sign = handedness_of(tree);
  if (sign > 0 && is_box(tree, places)) return {};

  const int size = count(places);
  const OnNodes nodes(map, basis, tree.inverse_width(0));
  const Point& middle = places[size / 2];  // differences from it keep their digits
  std::array<Nodal, 3> x;
  Tangents along;
  Tangents at_gauss;
  for (int i = 0; i < 3; ++i) {
    for (const Point& place : places) x[i].push_back(place[i] - middle[i]);
    for (int axis = 0; axis < d && i < d && (i == d - 1 || !map.is_upright()); ++axis) {
      along[axis][i] = nodes.slope(x[i], axis);
      at_gauss[axis][i] = nodes.at_gauss(along[axis][i]);
    }
  }

  std::vector<double> all(static_cast<std::size_t>(4 + d * d) * size);
  const Fields fields{all.data(), size};
  for (int node = 0; node < size; ++node) fields[0][node] = sign * volume_of(at_gauss, node);
  const double least = 1e-9 * *std::max_element(fields[0], fields[1]);
  for (int node = 0; node < size; ++node) {
    const auto [i, j, k] = digits(node, basis.per_axis());
    if (!(sign * volume_of(along, node) > std::abs(least)))
      refuse_fold(tree, base, {map.lobatto()[i], map.lobatto()[j], map.lobatto()[k]});
  }
  for (int i = 0; i < 3; ++i)
    std::ranges::transform(nodes.at_gauss(x[i]), fields[1 + i],
                           [&](double offset) { return middle[i] + offset; });
  for (int entry = 0; entry < d * d; ++entry) {
    const Nodal as_curl =
        d == 3 && !map.is_upright()
            ? nodes.at_gauss(normal_as_curl(nodes, x, along, entry / d, entry % d))
            : Nodal();
    for (int node = 0; node < size; ++node)
      fields[4 + entry][node] =
          sign *
          (as_curl.empty() ? normal_of(at_gauss, entry / d, node)[entry % d] : as_curl[node]);
  }
  return all;
}

}  // namespace tacet
