// The rates within the predictor of a batch of polynomials.
#include "methods/ader/rates.hpp"
#include "physics/rates/term.hpp"

namespace tacet {
namespace {

class RatesOfBatch final : public BatchTerm {
  using Real = simd::Real;

 public:
  RatesOfBatch(const RatesTerm& term, const Basis& basis, const BatchStep& step)
      : term_(term),
        rates_(term.rates()),
        basis_(basis),
        step_(step),
        k_(rates_.size()),
        m_(rates_.physics.variables()) {
    thread_local std::vector<Lanes> room;
    values_ = at_least(room, basis.points() * (2 * k_ + 1) + k_ + 1);
    others_ = values_ + basis.points() * k_;
    gains_ = others_ + basis.points() * k_;
    std::fill_n(gains_, k_, Lanes{});
    stiffness_ = gains_ + k_;
    weights_ = stiffness_ + 1;
    for (int node = 0; node < basis.points(); ++node)
      weights_[node] = in_all_lanes(basis.weights()[node]);
    for (int lane = 0; lane < count(step.cells) && !step.cells[lane].shape.is_plain(); ++lane) {
      const std::span<const double> own = step.cells[lane].shape.weights(basis);
      for (int node = 0; node < basis.points(); ++node) weights_[node].of_cell[lane] = own[node];
    }
  }

  /// A stiff cell follows its rates for half the step now, and for the other half after the
  /// corrector.
  bool prepare(const Points& start, Lanes* states) override {
    rates_.formulas(start, values_);
    rates_.find_stiffness(start, values_, step_.dt, others_);
    Real stiffness(0.0);
    for (int node = 0; node < start.vectors; ++node) stiffness += simd::load(others_[node]);
    simd::store(stiffness, *stiffness_);
    const LaneSet stiff = simd::lanes_where(stiffness > Real(0.0));
    for (int lane = 0; lane < count(step_.cells); ++lane) {
      const CellArrays& cell = step_.cells[lane];
      if (cell.notes != nullptr) *std::fill_n(cell.notes, m_, 0.0) = stiff[lane] ? 0.5 : 0;
      if (stiff[lane]) take_first_half(lane, states);
    }
    start_ = start.conserved;
    return stiff.any();
  }

  TACET_KERNEL void add(const Points& at, std::optional<double> weight,
                        const Balance& balance) override {
    Lanes* values = at.conserved == start_ ? values_ : others_;
    if (values == others_) rates_.formulas(at, values);
    const auto is_gentle = simd::load(*stiffness_) == Real(0.0);
    const Real factor(weight.value_or(1) * step_.dt);
    for (int a = 0, k = k_, m = m_; a < k; ++a) {
      Real gain(0.0);
      Lanes* change = balance.change + rates_.variables[a];
      for (int node = 0, nodes = at.vectors; node < nodes; ++node) {
        const Real added = select(is_gentle, factor * simd::load(values[node * k + a]), Real(0.0));
        simd::store(simd::load(change[node * m]) + added, change[node * m]);
        gain += simd::load(weights_[node]) * added;
      }
      if (weight) simd::store(simd::load(gains_[a]) + gain, gains_[a]);
    }
  }

  void finish(LaneSet cells) override {
    for (int lane = 0; lane < count(step_.cells); ++lane) {
      double* notes = step_.cells[lane].notes;
      for (int a = 0; a < k_ && cells[lane] && notes != nullptr; ++a)
        notes[rates_.variables[a]] += gains_[a].of_cell[lane];
    }
    std::fill_n(gains_, k_, Lanes{});
  }

  [[nodiscard]] bool changes_in_time() const override { return rates_.formulas.uses_time(); }

 private:
  void take_first_half(int lane, Lanes* states) const {
    thread_local Buffer scratch;
    const int nodes = basis_.points();
    const int size = rates_.physics.fields() * nodes;
    double* values = scratch.at_least(size);
    std::copy_n(step_.cells[lane].solution, size, values);
    term_.follow(basis_, step_.cells[lane], 0, 0.5, values);
    for (const int v : rates_.variables) {
      for (int node = 0; node < nodes; ++node)
        states[node * m_ + v].of_cell[lane] = values[v * nodes + node];
    }
  }

  const RatesTerm& term_;
  const RateFormulas& rates_;
  const Basis& basis_;
  const BatchStep& step_;
  int k_;
  int m_;
  const Lanes* start_ = nullptr;
  Lanes* values_;  ///< At the start,
  Lanes* others_;  ///< and at other states.
  Lanes* gains_;
  Lanes* stiffness_;
  Lanes* weights_;
};

}  // namespace

std::unique_ptr<BatchTerm> RatesTerm::join_ladder(const Rates& rates, const BatchStep& step) const {
  return std::make_unique<RatesOfBatch>(*this, rates.basis(), step);
}

}  // namespace tacet
