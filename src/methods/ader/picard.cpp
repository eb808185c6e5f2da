// The paper's predictor: Picard iterations on the space-time Galerkin problem of one cell. It is
// written plainly, as the reference for the others.

#include "methods/ader/predictors.hpp"
#include "numerics/tensor.hpp"

namespace tacet {
namespace {

class Picard final : public BatchEvolution {
 public:
  Picard(const Physics& physics, int degree)
      : physics_(physics),
        rates_(physics, degree),
        basis_(Basis::polynomial(physics.dimension(), degree)),
        derivative_(derivative(degree + 1)),
        integration_(galerkin_integration(degree + 1)) {}

  double predict(const BatchStep& step, const Evolved& means) const override {
    std::vector<Lanes> local_rate(rates_.slice());
    double flops = 0;
    for (int lane = 0; lane < count(step.cells); ++lane)
      flops += predict_cell(step.cells[lane], step.dt, {means.state, means.flux, local_rate.data()},
                            lane);
    rates_.integrate_volume(step, means);
    combine(&step.dt, std::array<const Lanes*, 1>{local_rate.data()}, means.update, 0,
            rates_.slice(), means.update);
    return flops / count(step.cells) + rates_.flops();
  }

 private:
  /// Q, F, and the rate with and without div F, at one time.
  struct Slice {
    std::vector<double> state;
    std::array<std::vector<double>, 3> flux;
    std::vector<double> local_rate;
    std::vector<double> rate;
  };

  /// Fills one lane, with the mean of the local rate in place of the update.
  double predict_cell(const CellArrays& cell, double dt, const Evolved& means, int lane) const;
  void evaluate(const CellArrays& cell, int time, Slice& slice) const;
  [[nodiscard]] std::vector<double> slope(const std::vector<double>& values, int axis,
                                          double inverse_width) const;

  const Physics& physics_;
  Rates rates_;
  Basis basis_;
  Matrix derivative_;
  Matrix integration_;
};

double Picard::predict_cell(const CellArrays& cell, double dt, const Evolved& means,
                            int lane) const {
  constexpr double tolerance = 1e-14;
  const Rule& times = basis_.rule();
  const int n = basis_.per_axis();
  const int nodes = basis_.points();
  const int m = physics_.variables();

  std::vector<Slice> slices(n);
  for (Slice& slice : slices)
    slice.state.assign(cell.solution, cell.solution + physics_.fields() * nodes);
  // Each iteration gains an order, so one that has not settled by this count never will.
  const int most_iterations = 2 * n + 12;
  int iterations = 0;
  while (iterations++ < most_iterations) {
    for (int t = 0; t < n; ++t) evaluate(cell, t, slices[t]);
    State change{};  // each variable has units of its own
    State size{};
    for (int t = 0; t < n; ++t) {
      for (int i = 0; i < m * nodes; ++i) {
        double value = cell.solution[i];
        for (int s = 0; s < n; ++s) value += dt * integration_(t, s) * slices[s].rate[i];
        const int v = i / nodes;
        change[v] = std::max(change[v], std::abs(value - slices[t].state[i]));
        size[v] = std::max(size[v], std::abs(value));
        for (int axis = 0; axis < physics_.dimension(); ++axis)
          size[v] =
              std::max(size[v], dt * cell.inverse_width[axis] * std::abs(slices[t].flux[axis][i]));
        slices[t].state[i] = value;
      }
    }
    if (std::ranges::equal(change, size, [](double a, double b) { return a <= tolerance * b; }))
      break;
  }

  const auto store_mean = [&](Lanes* mean, auto array_of) {
    for (int i = 0; i < m * nodes; ++i) {
      double sum = 0;
      for (int t = 0; t < n; ++t) sum += times.weights[t] * array_of(slices[t])[i];
      mean[i % nodes * m + i / nodes].of_cell[lane] = sum;
    }
  };
  store_mean(means.state, [](const Slice& slice) { return slice.state.data(); });
  store_mean(means.update, [](const Slice& slice) { return slice.local_rate.data(); });
  for (int axis = 0; !physics_.traits().linear && axis < physics_.dimension(); ++axis)
    store_mean(means.flux[axis], [=](const Slice& slice) { return slice.flux[axis].data(); });
  return 1.0 * iterations * n * nodes *
         (physics_.names().flux_flops + 2 * m * n * (physics_.dimension() + 1));
}

void Picard::evaluate(const CellArrays& cell, int time, Slice& slice) const {
  const int nodes = basis_.points();
  const int m = physics_.variables();
  const int fields = physics_.fields();
  const auto state = [&](const std::vector<double>& array, int node) {
    return ConstFields{array.data(), nodes}.state(node, fields);
  };

  slice.local_rate.assign(m * nodes, 0.0);
  const Fields local{slice.local_rate.data(), nodes};
  for (int node = 0; physics_.traits().source && node < nodes; ++node)
    local.set(node, m, physics_.source(state(slice.state, node)));
  for (int axis = 0; physics_.traits().product && axis < physics_.dimension(); ++axis) {
    const std::vector<double> gradient = slope(slice.state, axis, cell.inverse_width[axis]);
    for (int node = 0; node < nodes; ++node) {
      const State term = physics_.product(state(slice.state, node), state(gradient, node), axis);
      for (int v = 0; v < m; ++v) local[v][node] -= term[v];
    }
  }

  slice.rate = slice.local_rate;
  if (cell.forcing != nullptr) {
    Forcing::OverTime only_now{};
    only_now[time] = 1;
    cell.forcing->add(std::span(only_now).first(basis_.per_axis()), 1,
                      Fields{slice.rate.data(), nodes});
  }
  for (int axis = 0; axis < physics_.dimension(); ++axis) {
    slice.flux[axis].resize(m * nodes);
    const Fields flux{slice.flux[axis].data(), nodes};
    for (int node = 0; node < nodes; ++node)
      flux.set(node, m, physics_.flux(state(slice.state, node), axis));
    const std::vector<double> divergence = slope(slice.flux[axis], axis, cell.inverse_width[axis]);
    for (int i = 0; i < m * nodes; ++i) slice.rate[i] -= divergence[i];
  }
}

std::vector<double> Picard::slope(const std::vector<double>& values, int axis,
                                  double inverse_width) const {
  const int inner = power(basis_.per_axis(), axis);
  std::vector<double> result(values.size());
  apply_along(derivative_, values.data(), count(values) / (inner * basis_.per_axis()), inner,
              result.data());
  for (double& value : result) value *= inverse_width;
  return result;
}

}  // namespace

std::unique_ptr<BatchEvolution> make_picard(const Physics& physics, const AderOptions& options) {
  return std::make_unique<Picard>(physics, options.degree);
}

}  // namespace tacet
