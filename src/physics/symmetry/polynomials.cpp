// Polynomials take the Galerkin method with the weight of the volume, r^k. A variable with another
// power gets the difference as a source. As r is a polynomial, that still conserves the angular
// momentum exactly. No node lies on the axis, and the face there has no area.
#include "methods/ader/rates.hpp"
#include "physics/symmetry/term.hpp"

namespace tacet {
namespace {

class CurvatureOfBatch final : public BatchTerm {
  using Real = simd::Real;

 public:
  CurvatureOfBatch(const Curvature& term, const Rates& rates, const BatchStep& step)
      : term_(term),
        rates_(rates),
        step_(step),
        n_(rates.basis().per_axis()),
        m_(term.physics.variables()) {
    const Real start = simd::load(
        {per_lane(step.cells, [](const CellArrays& cell) { return cell.shape.radius(0); })});
    for (int i = 0; i < n_; ++i) {
      const Real radius = start + rates.basis().rule().points[i];
      dt_over_radius_[i] = simd::load(step.dt_over_width[0]) / radius;
      weights_[i] = term.geometry.power == 1 ? radius : radius * radius;
    }
  }

  [[nodiscard]] bool sees_fluxes() const override { return true; }

  TACET_KERNEL void add(const Points& at, std::optional<double> weight,
                        const Balance& balance) override {
    const double factor = weight.value_or(1) * term_.geometry.power;
    for (int line = 0; line < at.vectors; line += n_) {
      for (int i = 0, first = line * m_; i < n_; ++i, first += m_) {
        const Real stress =
            term_.hoop_stress([&](int v) { return simd::load(at.primitive[first + v]); });
        Lanes& change = balance.change[first + Fluid::velocity];
        simd::store(simd::load(change) + factor * dt_over_radius_[i] * stress, change);
      }
    }
  }

  TACET_KERNEL void complete(const Balance& balance, bool are_means) override {
    for (int v = 0; v < m_; ++v) {
      const double power = term_.geometry.powers[v] - (are_means ? term_.geometry.power : 0);
      if (power == 0) continue;
      for_each_node([&](int i, int first) {
        simd::store(simd::load(balance.change[first + v]) -
                        power * dt_over_radius_[i] * simd::load(balance.flux[0][first + v]),
                    balance.change[first + v]);
      });
    }
    if (are_means) take_weak_slope(balance);
  }

 private:
  template <class Body>
  void for_each_node(Body body) const {
    for (int first = 0, m = m_, n = n_, end = rates_.slice(); first < end;) {
      for (int i = 0; i < n; ++i, first += m) body(i, first);
    }
  }

  /// It uses the flux along the radius up.
  void take_weak_slope(const Balance& balance) const {
    Lanes* flux = balance.flux[0];
    std::array<Real, max_degree + 1> inverse{};
    for (int i = 0; i < n_; ++i) inverse[i] = 1.0 / weights_[i];
    for_each_node([&](int i, int first) {
      for (int at = first; at < first + m_; ++at)
        simd::store(weights_[i] * simd::load(flux[at]), flux[at]);
    });
    line_kernels(n_).apply({rates_.slope(true), step_.dt_over_width[0], step_.prefetcher},
                           lines_along(0, rates_.nodes(), n_, m_), flux, flux);
    for_each_node([&](int i, int first) {
      for (int at = first; at < first + m_; ++at) {
        simd::store(simd::load(balance.change[at]) + inverse[i] * simd::load(flux[at]),
                    balance.change[at]);
        flux[at] = {};
      }
    });
  }

  std::array<Real, max_degree + 1> dt_over_radius_{};
  std::array<Real, max_degree + 1> weights_{};
  const Curvature& term_;
  const Rates& rates_;
  const BatchStep& step_;
  int n_;
  int m_;
};

}  // namespace

std::unique_ptr<BatchTerm> Curvature::join_ladder(const Rates& rates, const BatchStep& step) const {
  return std::make_unique<CurvatureOfBatch>(*this, rates, step);
}

/// The kernel has taken the fluxes through faces as large as the nodes' own weights.
TACET_KERNEL void Curvature::integrate_face(const CellArrays& cell, int stride) const {
  const int n = basis_.per_axis();
  const int lines = basis_.points() / n * physics.variables();
  std::array<std::array<double, max_degree + 1>, 2> factors{};
  for (int i = 0; i < n; ++i) {
    const double lift = cell.dt * cell.inverse_width[0] / basis_.rule().weights[i];
    const double per_weight = 1 / cell.shape.radius_to(geometry.power, basis_, i);
    for (const int side : {0, 1})
      factors[side][i] =
          (1 - 2 * side) * lift * at_ends_(side, i) *
          (Shape::to_power(cell.shape.radius(side), geometry.power) * per_weight - 1);
  }
  simd::for_each_chunk(n, [&](auto chunk) {
    const std::array of_side{chunk.load(factors[0].data()), chunk.load(factors[1].data())};
    for (int line = 0; line < lines; ++line) {
      double* update = cell.update + line * n;
      chunk.store(
          chunk.load(update) + cell.hull[line] * of_side[0] + cell.hull[stride + line] * of_side[1],
          update);
    }
  });
}

/// A cell at the centre of a sphere is stable only at half the step, by a von Neumann analysis of
/// sound. That fades within a cell's width. An axis costs nothing.
double Curvature::signal_rate(const Basis& /*basis*/, const CellArrays& cell, double rate) const {
  return geometry.power == 2 ? rate * (1 + 1 / (1 + 4 * cell.shape.radius(0))) : rate;
}

}  // namespace tacet
