// Stiff rates at each point by themselves, by the Rosenbrock method RODAS3 of Sandu and others
// (1997). It is of third order, and stable at any step. Each lane takes steps of its own, which no
// library of solvers does.
#include "physics/rates/formulas.hpp"

namespace tacet {
namespace {

using simd::load;
using simd::Real;
using simd::store;

constexpr int stages = 4;
constexpr double tolerance = 1e-5;  // of the estimate, which is of second order
constexpr double diagonal = 0.5;
using Row = std::array<double, stages>;
constexpr std::array<Row, stages> to_state{{{}, {}, {2}, {2, 0, 1}}};
constexpr std::array<Row, stages> to_right_side{{{}, {4}, {1, -1}, {1, -1, -8.0 / 3}}};
constexpr Row of_time_slope{0.5, 1.5};
constexpr Row to_result{2, 0, 1, 1};  // and the last stage is the estimate of its error

class Integrator {
 public:
  Integrator(const RateFormulas& rates, const Points& start, double dt, Lanes* state)
      : rates_(rates),
        k_(rates.size()),
        m_(start.fields),
        vectors_(start.vectors),
        dt_(dt),
        start_(start),
        state_(state) {
    thread_local std::vector<Lanes> room;
    Lanes* next = at_least(room, vectors_ * (3 * m_ + k_ * (k_ + stages + 3) + 4));
    const auto take = [&](int size) { return std::exchange(next, next + vectors_ * size); };
    for (Lanes** of_state : {&primitive_, &trial_, &trial_primitive_}) *of_state = take(m_);
    for (Lanes** of_rates : {&first_rates_, &later_rates_, &time_slopes_}) *of_rates = take(k_);
    for (Lanes** one : {&left_, &step_, &time_, &forced_}) *one = take(1);
    for (Lanes*& stage : stages_) stage = take(k_);
    matrix_ = take(k_ * k_);
    std::copy_n(start.conserved, vectors_ * m_, state);
    std::fill_n(forced_, vectors_, Lanes{});
    std::fill_n(left_, vectors_, in_all_lanes(dt));
    std::fill_n(step_, vectors_, in_all_lanes(dt));
  }

  /// The shortest step grows with each try, so that a formula with a jump cannot hold the run up.
  void run() {
    for (double shortest = 1e-10 * dt_; try_step(shortest); shortest *= 1.01) {
    }
  }

 private:
  /// At a share of each point's step.
  Points points_at(double share, const Lanes* conserved, Lanes* primitive) {
    for (int i = 0; i < vectors_; ++i)
      store(load(*start_.time.values) + (dt_ - load(left_[i])) + share * load(step_[i]), time_[i]);
    Points points = rates_.with_states(start_, conserved, primitive);
    points.time = {time_, 1};
    return points;
  }

  /// Returns whether any point has time left.
  TACET_KERNEL bool try_step(double shortest) {
    linearise();
    for (int stage = 0; stage < stages; ++stage) {
      if (stage >= 2) {
        combine(to_state[stage], stage);
        rates_.formulas(points_at(1, trial_, trial_primitive_), later_rates_);
      }
      for (int i = 0; i < vectors_; ++i) solve_stage(stage, i);
    }
    combine(to_result, stages);
    rates_.physics.to_primitive(trial_, vectors_, m_, trial_primitive_);
    bool goes_on = false;
    for (int i = 0; i < vectors_; ++i) goes_on |= judge(i, shortest);
    return goes_on;
  }

  /// Leaves the factors L and U of 1 / (diagonal step) - J, with the inverses of U's diagonal.
  void linearise() {
    constexpr double nudge = 1e-5;
    std::fill_n(time_slopes_, vectors_ * k_, Lanes{});
    if (rates_.formulas.uses_time())
      rates_.formulas(points_at(nudge, state_, primitive_), time_slopes_);
    const Points now = points_at(0, state_, primitive_);
    rates_.formulas(now, first_rates_);
    for (int at = 0; rates_.formulas.uses_time() && at < vectors_ * k_; ++at)
      store((load(time_slopes_[at]) - load(first_rates_[at])) * (1 / nudge), time_slopes_[at]);
    rates_.find_jacobian(now, first_rates_, matrix_);
    for (int i = 0; i < vectors_; ++i) {
      Lanes* a = matrix_ + i * k_ * k_;
      for (int at = 0; at < k_ * k_; ++at)
        store(at % (k_ + 1) == 0 ? 1.0 / (diagonal * load(step_[i])) - load(a[at]) : -load(a[at]),
              a[at]);
      for (int pivot = 0; pivot < k_; ++pivot) {
        const Real inverse = 1.0 / load(a[pivot * k_ + pivot]);
        store(inverse, a[pivot * k_ + pivot]);
        for (int row = pivot + 1; row < k_; ++row) {
          const Real factor = inverse * load(a[row * k_ + pivot]);
          store(factor, a[row * k_ + pivot]);
          for (int j = pivot + 1; j < k_; ++j)
            store(load(a[row * k_ + j]) - factor * load(a[pivot * k_ + j]), a[row * k_ + j]);
        }
      }
    }
  }

  void solve_stage(int stage, int i) {
    const Lanes* a = matrix_ + i * k_ * k_;
    Lanes* x = stages_[stage] + i * k_;
    const Real per_step = 1.0 / load(step_[i]);
    for (int row = 0, at = i * k_; row < k_; ++row, ++at) {
      Real sum = load((stage < 2 ? first_rates_ : later_rates_)[at]) +
                 of_time_slope[stage] * load(time_slopes_[at]);
      for (int earlier = 0; earlier < stage; ++earlier)
        sum += to_right_side[stage][earlier] * per_step * load(stages_[earlier][at]);
      for (int j = 0; j < row; ++j) sum -= load(a[row * k_ + j]) * load(x[j]);
      store(sum, x[row]);
    }
    for (int row = k_ - 1; row >= 0; --row) {
      Real sum = load(x[row]);
      for (int j = row + 1; j < k_; ++j) sum -= load(a[row * k_ + j]) * load(x[j]);
      store(sum * load(a[row * k_ + row]), x[row]);
    }
  }

  void combine(const Row& weights, int known) {
    std::copy_n(state_, vectors_ * m_, trial_);
    for (int i = 0; i < vectors_; ++i) {
      for (int row = 0; row < k_; ++row) {
        Real change(0.0);
        for (int stage = 0; stage < known; ++stage)
          change += weights[stage] * load(stages_[stage][i * k_ + row]);
        Lanes& value = trial_[i * m_ + rates_.variables[row]];
        store(load(value) + change, value);
      }
    }
  }

  /// A point that even the shortest step would leave without heat or mass stops where it is. So
  /// does one that is caught at a jump of a formula, from both of whose sides it is driven back.
  bool judge(int i, double shortest) {
    const Real step = load(step_[i]);
    Real error(0.0);
    Real fall(0.0);  // after a large one the Jacobian is far off, and would hide the error
    for (int row = 0; row < k_; ++row) {
      const Real size =
          rates_.size_of(rates_.variables[row], trial_ + i * m_, trial_primitive_ + i * m_);
      error += abs(load(stages_[stages - 1][i * k_ + row]) / (tolerance * size));
      fall = max(
          fall, rates_.size_of(rates_.variables[row], state_ + i * m_, primitive_ + i * m_) / size);
    }
    error = select(fall > Real(2.0), error + fall * fall, error);
    const auto is_sound = rates_.is_physical(trial_primitive_ + i * m_) && error < Real(1e300);
    const auto is_last_resort = step <= Real(shortest);
    constexpr double most_forced = 8;
    const auto is_forced =
        error > Real(1.0) && is_last_resort && load(forced_[i]) < Real(most_forced);
    store(load(forced_[i]) + select(is_forced, Real(1.0), Real(0.0)), forced_[i]);
    const auto is_taken =
        load(left_[i]) > Real(0.0) && is_sound && (error <= Real(1.0) || is_forced);
    for (const int v : rates_.variables)
      store(select(is_taken, load(trial_[i * m_ + v]), load(state_[i * m_ + v])),
            state_[i * m_ + v]);
    const Real left =
        select(is_taken, load(left_[i]) - step, select(is_last_resort, Real(0.0), load(left_[i])));
    // The cube root, near enough.
    const Real root = sqrt(sqrt(error));
    const Real factor =
        select(is_sound, min(max(0.85 / (root * sqrt(sqrt(root)) + 1e-9), Real(0.1)), Real(6.0)),
               Real(0.1));
    store(left, left_[i]);
    store(select(left > Real(0.0), min(max(factor * step, Real(shortest)), left), Real(dt_)),
          step_[i]);
    return any(left > Real(0.0));
  }

  const RateFormulas& rates_;
  int k_;
  int m_;
  int vectors_;
  double dt_;
  const Points& start_;
  Lanes* state_;
  Lanes* primitive_ = nullptr;
  Lanes* trial_ = nullptr;
  Lanes* trial_primitive_ = nullptr;
  Lanes* first_rates_ = nullptr;
  Lanes* later_rates_ = nullptr;
  Lanes* time_slopes_ = nullptr;  ///< Times the step.
  Lanes* left_ = nullptr;         ///< Of the time.
  Lanes* step_ = nullptr;
  Lanes* time_ = nullptr;
  Lanes* forced_ = nullptr;  ///< The steps that were taken in spite of their error.
  Lanes* matrix_;
  std::array<Lanes*, stages> stages_{};
};

}  // namespace

void RateFormulas::integrate(const Points& start, double dt, Lanes* later) const {
  Integrator(*this, start, dt, later).run();
}

}  // namespace tacet
