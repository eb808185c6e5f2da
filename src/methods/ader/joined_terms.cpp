#include "methods/ader/joined_terms.hpp"

#include "tacet/detail/simd.hpp"

namespace tacet {

JoinedTerms::JoinedTerms(const KernelTerms& terms, const Rates& rates, const BatchStep& step)
    : rates_(rates), step_(step) {
  const Basis& basis = rates.basis();
  thread_local std::vector<Lanes> room;
  primitives_ = at_least(room, 4 * rates.slice() + 3 * rates.nodes() + 2);
  places_ = primitives_ + rates.slice();
  time_ = places_ + 3 * rates.nodes();
  for (int lane = 0; step.form != nullptr && lane < lane_count; ++lane) {
    const CellArrays& cell = step.cells[std::min(lane, count(step.cells) - 1)];
    const ConstFields places = cell.shape.metric()->places(basis);
    for (int at = 0; at < 3 * rates.nodes(); ++at)
      places_[at].of_cell[lane] = places[at % 3][at / 3];
  }
  for (int axis = 0; step.form == nullptr && axis < 3; ++axis) {
    const bool exists = axis < basis.dimension();
    const simd::Real lower =
        simd::load({per_lane(step.cells, [=](const CellArrays& c) { return c.lower[axis]; })});
    const simd::Real width =
        exists ? 1.0 / simd::load({per_lane(
                           step.cells, [=](const CellArrays& c) { return c.inverse_width[axis]; })})
               : simd::Real(0.0);
    const double* in_cell = basis.coordinates() + axis * rates.nodes();
    Lanes* places = places_ + axis;
    for (int node = 0, nodes = rates.nodes(); node < nodes; ++node)
      simd::store(lower + width * in_cell[node], places[3 * node]);
  }
  Lanes& is_solution =
      time_[1] = {per_lane(step.cells, [](const CellArrays& c) { return c.is_fit ? 0.0 : 1.0; })};
  start_ = points_at(step.start.variables, 0);
  start_.is_solution = {&is_solution, 0};
  for (const KernelTerm* term : terms) {
    std::unique_ptr<BatchTerm> joined = term->join_ladder(rates, step);
    if (!joined) continue;
    if (joined->prepare(start_, step.movable_start))
      static_cast<void>(points_at(step.start.variables, 0));
    for (int axis = 0; joined->sees_fluxes() && axis < 3; ++axis)
      flux_[axis] = time_ + 2 + axis * rates.slice();
    terms_.push_back(std::move(joined));
  }
}

bool JoinedTerms::change_in_time() const {
  return std::ranges::any_of(terms_, [](const auto& term) { return term->changes_in_time(); });
}

Points JoinedTerms::points_at(const Lanes* states, double time) const {
  const int m = rates_.physics().variables();
  rates_.physics().to_primitive(states, rates_.nodes(), m, primitives_);
  *time_ = in_all_lanes(step_.cells[0].time + time * step_.dt);
  return {rates_.nodes(), m, states, primitives_, places_, {time_, 0}};
}

void JoinedTerms::find_rate(const Lanes* states, double time, Lanes* rate,
                            const Rates::MakePlane& make) const {
  if (flux_[0] == nullptr) {
    rates_.find(step_, states, rate, make);
  } else {
    for (int first = 0; make && first < rates_.nodes(); first += rates_.plane()) make(first);
    rates_.physics().time_means(step_.with(states), rates_.nodes(), std::array{1.0}, rate, flux_);
    std::fill_n(rate, rates_.slice(), Lanes{});
    rates_.add_local_terms(step_, states, 1, rate);
  }
  const Points at = states == start_.conserved ? start_ : points_at(states, time);
  for (const auto& term : terms_) term->add(at, std::nullopt, {rate, flux_});
  if (flux_[0] == nullptr) return;
  for (const auto& term : terms_) term->complete({rate, flux_}, false);
  rates_.add_divergence(step_, flux_, false, rate, rate);
}

/// The equation's own mean flux goes to the faces as it is.
void JoinedTerms::find_means(const Lanes* states, const Rule& times, LaneSet leaving,
                             const Evolved& result) const {
  const Balance balance{result.update, flux_, result.to_faces};
  rates_.physics().time_means(step_.with(states), rates_.nodes(), times.weights, result.state,
                              result.flux);
  if (flux_[0] == nullptr) {
    rates_.integrate_volume(step_, result);
  } else {
    std::copy_n(step_.start.variables, rates_.slice(), result.update);
    for (int axis = 0; axis < rates_.physics().dimension(); ++axis)
      std::copy_n(result.flux[axis], rates_.slice(), flux_[axis]);
  }
  for (int i = 0; i < count(times.points); ++i) {
    const Points at = points_at(states + i * rates_.slice(), times.points[i]);
    rates_.add_local_terms(step_, at.conserved, times.weights[i], result.update);
    for (const auto& term : terms_) term->add(at, times.weights[i], balance);
  }
  for (const auto& term : terms_) term->complete(balance, true);
  if (flux_[0] != nullptr) rates_.add_divergence(step_, flux_, true, result.update, result.update);
  for (const auto& term : terms_) term->finish(leaving);
}

}  // namespace tacet
