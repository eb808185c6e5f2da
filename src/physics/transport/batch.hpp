// Diffusion within the predictor, from the slopes of each cell's own polynomials.
#pragma once

#include "methods/ader/rates.hpp"
#include "physics/transport/medium.hpp"

namespace tacet {

template <class L>
class TransportOfBatch final : public BatchTerm {
  using Real = simd::Real;

 public:
  TransportOfBatch(const L& law, const Medium& medium, const Rates& rates, const BatchStep& step)
      : law_(law),
        medium_(medium),
        rates_(rates),
        step_(step),
        fields_(L::slots + (medium.formulas ? 3 : 0)) {
    for (int axis = 0; axis < L::dimension; ++axis)  // the operator has a minus
      factors_[axis] = {
          per_lane(step.cells, [=](const CellArrays& cell) { return -cell.inverse_width[axis]; })};
  }

  [[nodiscard]] bool sees_fluxes() const override { return true; }
  [[nodiscard]] bool changes_in_time() const override {
    return medium_.formulas && medium_.formulas->uses_time();
  }

  void add(const Points& at, std::optional<double> weight, const Balance& balance) override {
    law_.conducts ? add_with<L::slots>(at, weight, balance)
                  : add_with<L::heat>(at, weight, balance);
  }

  /// The faces get a cell's largest coefficients, for their penalty.
  void complete(const Balance& balance, bool are_means) override {
    has_means_ = false;
    for (int axis = 0; are_means && medium_.formulas && axis < L::dimension; ++axis) {
      for (int at = 0; at < 3 * rates_.nodes(); ++at)
        simd::store(largest_[at % 3], balance.to_faces[axis][at / 3 * fields_ + L::slots + at % 3]);
    }
    largest_.fill(Real(0.0));
  }

 private:
  /// So many slots need their slopes.
  template <int Sloped>
  TACET_KERNEL void add_with(const Points& at, std::optional<double> weight,
                             const Balance& balance) {
    const L law = law_;
    const int nodes = at.vectors;
    const int m = at.fields;
    thread_local std::vector<Lanes> room;
    Lanes* values = at_least(room, (L::dimension + 1) * nodes * Sloped);
    for (int node = 0; node < nodes; ++node) {
      const auto w = law.values([&](int v) { return simd::load(at.primitive[node * m + v]); });
      simd::unrolled<Sloped>([&](auto s) { simd::store(w[s], values[node * Sloped + s]); });
    }
    const int n = rates_.basis().per_axis();
    for (int axis = 0; axis < L::dimension; ++axis)
      line_kernels(n).apply({rates_.slope(false), factors_[axis], step_.prefetcher},
                            lines_along(axis, nodes, n, Sloped), values,
                            values + (axis + 1) * nodes * Sloped);
    const Medium::AtPoints coefficients = medium_.at(at);
    const Balance to = balance;
    const double share = weight.value_or(1);
    const bool adds = std::exchange(has_means_, true);
    const int fields = fields_;
    for (int node = 0; node < nodes; ++node) {
      const auto slots = [&](int array) {
        typename L::Slots result;
        simd::unrolled<L::slots>([&](auto s) {
          result[s] =
              s < Sloped ? simd::load(values[(array * nodes + node) * Sloped + s]) : Real(0.0);
        });
        return result;
      };
      const auto w = slots(0);
      typename L::Gradient slope;
      simd::unrolled<L::dimension>([&](auto axis) { slope[axis] = slots(axis + 1); });
      const Coefficients of = coefficients[node];
      const Real curvature = law.power > 0 ? 1.0 / simd::load(at.places[3 * node]) : Real(0.0);
      simd::unrolled<L::dimension>([&](auto axis) {
        const auto f = law.template flux<axis>(w, slope, of, curvature);
        simd::unrolled<L::slots>([&](auto s) {
          if (s < L::heat || law.fluid.has_energy())
            add_to(to.flux[axis][node * m + law.variable(s)], share, f[s]);
          if (!weight) return;
          Lanes& mean = to.to_faces[axis][node * fields + s];
          adds ? add_to(mean, share, f[s]) : simd::store(share * f[s], mean);
        });
      });
      if (law.power > 0)
        add_to(to.change[node * m + Fluid::velocity], share * step_.dt,
               law.hoop_force(w, slope, of, curvature));
    }
    for (int node = 0; weight && medium_.formulas && node < nodes; ++node)
      simd::unrolled<3>([&](auto k) { largest_[k] = max(largest_[k], coefficients[node][k]); });
  }

  static void add_to(Lanes& sum, double factor, Real term) {
    simd::store(simd::fused(factor, term, simd::load(sum)), sum);
  }

  Coefficients largest_{Real(0.0), Real(0.0), Real(0.0)};
  std::array<Lanes, L::dimension> factors_{};
  const L& law_;
  const Medium& medium_;
  const Rates& rates_;
  const BatchStep& step_;
  int fields_;
  bool has_means_ = false;
};

}  // namespace tacet
