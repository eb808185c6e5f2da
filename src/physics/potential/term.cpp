#include "physics/potential/term.hpp"

#include "methods/ader/rates.hpp"

namespace tacet {
namespace {

/// The slope of the polynomial through the atmosphere's stress, less the true one.
class ErrorOfStress final : public BatchTerm {
  using Real = simd::Real;

 public:
  TACET_KERNEL ErrorOfStress(const PotentialLayout& at, const Rates& rates, const BatchStep& step,
                             const Lanes& has_atmosphere)
      : d_(rates.physics().dimension()) {
    const int nodes = rates.nodes();
    const int n = rates.basis().per_axis();
    const int m = at.atmosphere;
    thread_local std::vector<Lanes> room;
    errors_ = at_least(room, d_ * nodes);
    const auto field_at = [&](int node) {
      return [&step, m, node](int field) {
        return simd::load(field < m
                              ? step.start.variables[node * m + field]
                              : step.start.material[node * step.start.material_step + field - m]);
      };
    };
    for (int axis = 0; axis < d_; ++axis) {
      Lanes* errors = errors_ + axis * nodes;
      for (int node = 0; node < nodes; ++node)
        simd::store(at.normal_stress([&](int v) { return field_at(node)(m + v); }, axis),
                    errors[node]);
      line_kernels(n).apply({rates.slope(false), step.dt_over_width[axis], step.prefetcher},
                            lines_along(axis, nodes, n, 1), errors, errors);
    }
    for (int node = 0; node < nodes; ++node) {
      const auto q = field_at(node);
      const Real share = simd::load(has_atmosphere) * at.nearness(q);
      for (int axis = 0; axis < d_; ++axis) {
        Lanes& error = errors_[axis * nodes + node];
        const Real left_over =
            simd::load(error) + step.dt * (q(m) * q(at.pull + axis) - q(at.imbalance + axis));
        simd::store(select(share > Real(0.0), -share * left_over, Real(0.0)), error);
      }
    }
  }

  TACET_KERNEL void add(const Points& at, std::optional<double> weight,
                        const Balance& balance) override {
    const Real share(weight.value_or(1));
    for (int axis = 0; axis < d_; ++axis) {
      for (int node = 0, nodes = at.vectors, m = at.fields; node < nodes; ++node) {
        Lanes& change = balance.change[node * m + Fluid::velocity + axis];
        simd::store(
            simd::fused(share, simd::load(errors_[axis * nodes + node]), simd::load(change)),
            change);
      }
    }
  }

 private:
  int d_;
  Lanes* errors_;
};

}  // namespace

std::unique_ptr<BatchTerm> Balancing::join_ladder(const Rates& rates, const BatchStep& step) const {
  const Lanes has_atmosphere{per_lane(step.cells, [&](const CellArrays& cell) {
    return at_.has_atmosphere({cell.solution, rates.nodes()}, rates.nodes()) ? 1.0 : 0.0;
  })};
  if (std::ranges::max(has_atmosphere.of_cell) == 0) return nullptr;
  return std::make_unique<ErrorOfStress>(at_, rates, step, has_atmosphere);
}

}  // namespace tacet
