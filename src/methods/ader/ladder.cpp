// The predictor of a nonlinear PDE. Stage k has the rates at k times, of which the first is the
// start, and their integral follows the solution up to t^k. The means over the step need one more
// power only in the mean state, which half as many times give.
#include "methods/ader/ladder.hpp"
#include "methods/ader/joined_terms.hpp"
#include "methods/ader/tolerances.hpp"

namespace tacet {
namespace {

LadderStage stage_of(int k, bool gains, const Basis& basis) {
  const std::vector<double> times = ladder_times(k);
  const auto rung_to = [&](const std::vector<double>& next) {
    const auto later = std::span(next).subspan(1);
    return Rung{integration(times, later), basis.sampling(later), {later.begin(), later.end()}};
  };
  const std::vector<double> exit = ladder_times(gains ? 1 + (k + 1) / 2 : 1);
  const Rule finals = gauss_rule((k + (gains ? 3 : 2)) / 2);
  const Matrix plain = integration(times, finals.points);
  const Matrix own_mean = mean_of_integral(times);
  const Matrix better_mean = mean_of_integral(exit);
  const Matrix to_final(plain.rows(), k + count(exit) - 1, [&](int i, int j) {
    if (j >= k) return better_mean(0, j - k + 1);
    return plain(i, j) + (gains ? (j == 0 ? better_mean(0, 0) : 0) - own_mean(0, j) : 0);
  });
  return {rung_to(ladder_times(k + 1)), rung_to(exit), to_final, finals, last_taylor_terms(times)};
}

class Ladder final : public BatchEvolution {
 public:
  Ladder(const Physics& physics, const AderOptions& options, const KernelTerms& terms)
      : physics_(physics),
        terms_(those_within_steps(terms)),
        rates_(physics, options.degree),
        slice_(rates_.slice()),
        to_faces_(rates_.nodes() * face_fields_of(terms)),
        tolerances_(physics, options),
        at_start_(rates_.basis().sampling(std::array{0.0})),
        stages_(ladder_stages(physics, options)) {}

  /// Cells leave at different stages. Their results are then set aside, so that none affects
  /// another.
  double predict(const BatchStep& step, const Evolved& result) const override {
    thread_local std::vector<Lanes> scratch;
    const int most = count(stages_);  // of the rates of a rung, and of the final states
    at_least(scratch, (3 * most + 1) * slice_);
    Lanes* first_rate = scratch.data() + most * slice_;
    Work work{
        step, scratch.data(), first_rate + slice_, first_rate + (most + 1) * slice_, {first_rate}};
    std::optional<JoinedTerms> terms;
    if (!terms_.empty()) work.terms = &terms.emplace(terms_, rates_, step);
    if (most == 1) return average(work, stages_[0], LaneSet().set(), result);
    rates_.expect(step, std::min(most, 3));
    find_rate(work, step.start.variables, 0, first_rate);
    rates_.add_forcing(step, at_start_, 0, first_rate);

    Tolerances::OfVariables tolerances;
    double flops = rates_.flops();
    LaneSet climbing = LaneSet().set();
    for (int k = 1; climbing.any(); ++k) {
      const LadderStage& stage = stages_[k];
      LaneSet leaving = k + 1 == most
                            ? climbing
                            : tolerances_.met(step, stage.to_last_terms,
                                              std::span(work.rates).first(k), climbing, tolerances);
      if (k == 1 && k + 1 < most && terms && terms->change_in_time()) leaving.reset();
      if (leaving.any()) flops += leave(work, stage, leaving, climbing.all(), result);
      if ((climbing &= ~leaving).any()) flops += climb(work, stage.to_next);
    }
    return flops;
  }

 private:
  struct Work {
    const BatchStep& step;
    Lanes* states;  ///< Room for those that a rate or the means are found from.
    Lanes* free;    ///< For the rates of the next rung,
    Lanes* other;   ///< and with those of the last.
    std::array<const Lanes*, 2 * std::size_t{max_degree}> rates;
    const JoinedTerms* terms = nullptr;
  };

  void find_rate(const Work& work, const Lanes* states, double time, Lanes* rate,
                 const Rates::MakePlane& make = {}) const {
    work.terms != nullptr ? work.terms->find_rate(states, time, rate, make)
                          : rates_.find(work.step, states, rate, make);
  }

  /// The states of one row of a matrix, at some nodes.
  void integrate(const Work& work, const Matrix& matrix, int row, int first, int nodes,
                 Lanes* states) const {
    const int m = physics_.variables();
    const Lanes* start = work.step.start.variables;
    if (matrix.columns() == 0) {
      std::copy_n(start + first * m, nodes * m, states);
      return;
    }
    combine(matrix.by_row() + row * matrix.columns(), std::span(work.rates).first(matrix.columns()),
            start, first * m, nodes * m, states);
  }

  /// Finds the rates at the times of a rung, and lists them after those that it takes.
  double add_rates(Work& work, const Rung& rung) const {
    const Matrix& matrix = rung.to_states;
    for (int time = 0; time < matrix.rows(); ++time) {
      Lanes* rate = work.free + time * slice_;
      const auto make = [&](int first) {
        integrate(work, matrix, time, first, rates_.plane(),
                  work.states + first * physics_.variables());
      };
      find_rate(work, work.states, rung.times[time], rate, std::cref(make));
      rates_.add_forcing(work.step, rung.of_forcing, time, rate);
      work.rates[matrix.columns() + time] = rate;
    }
    return flops_of(rung, rates_);
  }

  /// The new rates replace all but the first. Two places for them take turns.
  double climb(Work& work, const Rung& rung) const {
    const double flops = add_rates(work, rung);
    const int k = rung.to_states.rows();
    std::copy_n(&work.rates[k], k, &work.rates[1]);
    std::swap(work.free, work.other);
    return flops;
  }

  double leave(Work& work, const LadderStage& stage, LaneSet lanes, bool are_first,
               const Evolved& result) const {
    const double flops = add_rates(work, stage.to_exit);
    if (are_first) return flops + average(work, stage, lanes, result);
    thread_local std::vector<Lanes> scratch;
    at_least(scratch, 5 * slice_ + 3 * to_faces_);
    const auto slice = [&](int number) { return scratch.data() + number * slice_; };
    const Evolved aside{slice(0),
                        {slice(1), slice(2), slice(3)},
                        slice(4),
                        {slice(5), slice(5) + to_faces_, slice(5) + 2 * to_faces_}};
    const double of_means = average(work, stage, lanes, aside);
    copy_lanes(lanes, aside.state, slice_, result.state);
    copy_lanes(lanes, aside.update, slice_, result.update);
    for (int axis = 0; axis < physics_.dimension(); ++axis) {
      copy_lanes(lanes, aside.flux[axis], slice_, result.flux[axis]);
      copy_lanes(lanes, aside.to_faces[axis], to_faces_, result.to_faces[axis]);
    }
    return flops + of_means;
  }

  [[nodiscard]] double average(const Work& work, const LadderStage& stage, LaneSet leaving,
                               const Evolved& result) const {
    const Matrix& to_final = stage.to_final;
    const std::vector<double>& weights = stage.finals.weights;
    const int m = physics_.variables();
    const int plane = rates_.plane();
    if (work.terms != nullptr) {
      for (int time = 0; time < count(weights); ++time)
        integrate(work, to_final, time, 0, rates_.nodes(), work.states + time * slice_);
      work.terms->find_means(work.states, stage.finals, leaving, result);
      return flops_of_means(stage, rates_);
    }
    const auto make = [&](int first) {
      for (int time = 0; time < count(weights); ++time)
        integrate(work, to_final, time, first, plane, work.states + time * plane * m);
      std::array<Lanes*, 3> flux{};
      for (int axis = 0; axis < physics_.dimension(); ++axis)
        flux[axis] = result.flux[axis] + first * m;
      physics_.time_means(work.step.with(work.states, first), plane, weights,
                          result.state + first * m, flux);
    };
    rates_.integrate_volume(work.step, result, std::cref(make));
    for (int time = 0; rates_.has_local_terms() && time < count(weights); ++time) {
      integrate(work, to_final, time, 0, rates_.nodes(), work.states);
      rates_.add_local_terms(work.step, work.states, weights[time], result.update);
    }
    return flops_of_means(stage, rates_);
  }

  const Physics& physics_;
  KernelTerms terms_;
  Rates rates_;
  int slice_;
  int to_faces_;
  Tolerances tolerances_;
  Matrix at_start_;
  std::vector<LadderStage> stages_;
};

}  // namespace

std::vector<LadderStage> ladder_stages(const Physics& physics, const AderOptions& options) {
  const Basis basis = Basis::polynomial(physics.dimension(), options.degree);
  const int degree = degree_in_time(physics, options);
  std::vector<LadderStage> stages{{{}, {}, {}, gauss_rule(1), {}}};
  for (int k = 1; k <= (degree > 2 ? degree - 1 : degree); ++k)
    stages.push_back(stage_of(k, k > 1 && k < degree, basis));
  return stages;
}

double flops_of(const Rung& rung, const Rates& rates) {
  return rung.to_states.rows() * (rates.flops() + 2.0 * rates.slice() * rung.to_states.columns());
}

double flops_of_means(const LadderStage& stage, const Rates& rates) {
  const double of_flux = 1.0 * rates.nodes() * rates.physics().names().flux_flops;
  const int sums = rates.physics().dimension() + 1 + stage.to_final.columns();
  return rates.flops() - of_flux +
         count(stage.finals.weights) * (of_flux + 2.0 * rates.slice() * sums);
}

std::unique_ptr<BatchEvolution> make_ladder(const Physics& physics, const AderOptions& options,
                                            const KernelTerms& terms) {
  return std::make_unique<Ladder>(physics, options, terms);
}

}  // namespace tacet
