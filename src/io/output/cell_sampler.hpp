#pragma once

#include "io/output/raster.hpp"
#include "state/survey.hpp"

namespace tacet {

/// One cell's values on a grid of places.
class CellSampler {
 public:
  CellSampler(const Scheme& scheme, const CellView& view, std::array<std::vector<double>, 3> places)
      : scheme_(scheme), view_(view), places_(std::move(places)) {
    for (int axis = 0; axis < 3; ++axis) {
      sampling_[axis] = view.basis.sampling(places_[axis]);
      points_ *= count(places_[axis]);
    }
  }

  [[nodiscard]] std::vector<double> values_of(const Quantity& quantity, const View& view,
                                              double time) const {
    std::vector<double> values(points_);
    if (quantity.kind == Quantity::vorticity) {
      const auto [right, up] = view.axes;
      std::ranges::transform(slopes(quantity.fields[up], right), slopes(quantity.fields[right], up),
                             values.begin(), std::minus{});
    } else if (quantity.kind == Quantity::schlieren) {
      for (int axis = 0; axis < scheme_.tree().dimension(); ++axis) {
        std::ranges::transform(values, slopes(quantity.fields[0], axis), values.begin(),
                               [](double a, double b) { return std::hypot(a, b); });
      }
    } else {
      evaluate(quantity, time, values);
    }
    return values;
  }

 private:
  void evaluate(const Quantity& quantity, double time, std::vector<double>& values) const {
    std::vector<double> all;
    sample_grid(scheme_.kernels(), view_, on_each_axis(sampling_), all);
    const ConstFields w{all.data(), points_};
    if (quantity.kind == Quantity::field) {
      std::copy_n(w[quantity.fields[0]], points_, values.begin());
      return;
    }
    const int fields = count(field_names(scheme_.physics().names()));
    for (int point = 0; point < points_; ++point) {
      Point unit{};
      for (int axis = 0, rest = point; axis < 3; rest /= count(places_[axis++]))
        unit[axis] = places_[axis][rest % count(places_[axis])];
      const State state = w.state(point, fields);
      quantity.values(scheme_.tree().position(view_.cell, unit), time, &values[point],
                      std::span(state).first(fields));
    }
  }

  /// Within the cell, so that its faces leave no lines.
  [[nodiscard]] std::vector<double> slopes(int field, int axis) const {
    const Basis& basis = view_.basis;
    const int nodes = basis.points();
    std::vector<double> w(static_cast<std::size_t>(nodes) * scheme_.physics().fields());
    scheme_.physics().to_primitive({view_.values, nodes}, nodes, {w.data(), nodes});
    const int n = basis.per_axis();
    std::vector<double> at_nodes(nodes);
    if (const Metric* metric = view_.shape.metric()) {
      metric->slope(basis, &w[field * nodes], axis, at_nodes.data());
    } else {
      apply_along(basis.slopes(), &w[field * nodes], power(n, basis.dimension() - 1 - axis),
                  power(n, axis), at_nodes.data());
      for (double& slope : at_nodes) slope *= scheme_.tree().inverse_width(view_.cell.level)[axis];
    }
    std::vector<double> values(points_);
    apply_tensor(on_each_axis(sampling_), basis.dimension(), at_nodes.data(), 1, values.data());
    return values;
  }

  const Scheme& scheme_;
  const CellView& view_;
  std::array<std::vector<double>, 3> places_;
  std::array<Matrix, 3> sampling_;
  int points_ = 1;
};

}  // namespace tacet
