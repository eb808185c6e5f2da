// Each kernel on cells that stay in the cache, in ns per point and GFlop/s.
#include <benchmark/benchmark.h>

#include "methods/ader/transposition.hpp"
#include "physics/packages.hpp"
#include "simulation/setup.hpp"

namespace tacet {
namespace {

std::unique_ptr<Physics> default_physics(const std::string& name, int dimension) {
  const Catalogue catalogue = make_catalogue(installed_packages());
  for (const EquationEntry& entry : catalogue.equations) {
    if (entry.names.name != name || entry.dimension != dimension) continue;
    Constants constants;
    for (const Constant& key : entry.names.constants) constants[key.name] = key.defaults;
    return entry.make(constants);
  }
  return nullptr;
}

/// One batch of cells that hold a poorly resolved wave, and take the full order in time.
struct Bench {
  Bench(benchmark::State& state, const std::string& equation, Predictor predictor)
      : physics(default_physics(equation, static_cast<int>(state.range(0)))),
        kernels(
            make_ader_dg(*physics, {static_cast<int>(state.range(1)), predictor, max_degree + 1})),
        sides(2 * physics->dimension()),
        solution(lane_count, kernels->sizes().volume),
        update(lane_count, kernels->sizes().volume),
        hull(lane_count * sides, kernels->sizes().face),
        flux(lane_count * sides, kernels->sizes().flux),
        prediction(kernels->sizes().prediction),
        dt(0.1 * kernels->stability_limit()) {
    const int points = kernels->basis().points();
    for (int cell = 0; cell < lane_count; ++cell) {
      for (int point = 0; point < points; ++point) {
        const Point x = kernels->basis().position(point);
        State w;
        w.fill(1 + 0.2 * std::sin(6 * (x[0] + x[1] + x[2]) + cell));
        if (physics->traits().parameters > 0) w[physics->fields() - 1] /= 2;
        Fields{solution[cell], points}.set(point, physics->fields(), physics->from_primitive(w));
      }
      cells.push_back({solution[cell], update[cell], hull[cell * sides], unit});
    }
    predict();
    extrapolate();
    solve_riemann();
  }

  void predict() {
    predict_flops = kernels->predict(cells, dt, prediction.data(), nothing_ahead) / lane_count;
  }
  void extrapolate() { kernels->extrapolate(cells, prediction.data()); }

  void solve_riemann() {
    for (int axis = 0; axis < physics->dimension(); ++axis) {
      std::array<FaceArrays, lane_count> faces{};
      for (int cell = 0, slot = 2 * axis; cell < lane_count; ++cell, slot += sides) {
        faces[cell].states = {hull[slot + 1], hull[slot]};
        faces[cell].fluxes = {flux[slot + 1], flux[slot]};
      }
      kernels->solve_riemann(axis, faces, dt);
    }
  }

  void integrate_face() {
    for (int cell = 0; cell < lane_count; ++cell) {
      kernels->integrate_face(
          {.update = update[cell], .hull = flux[cell * sides], .inverse_width = unit},
          padded(kernels->sizes().flux), dt);
    }
  }

  void calc_time_step() {
    const int points = kernels->basis().points();
    for (int cell = 0; cell < lane_count; ++cell) {
      State means;
      benchmark::DoNotOptimize(physics->survey(solution[cell],
                                               std::span(kernels->basis().weights(), points), unit,
                                               means.data(), nullptr));
    }
  }

  static constexpr Point unit{1, 1, 1};
  std::unique_ptr<Physics> physics;
  std::unique_ptr<Kernels> kernels;
  int sides;
  Records solution;
  Records update;
  Records hull;
  Records flux;
  std::vector<Lanes> prediction;
  double dt;
  std::vector<CellArrays> cells;
  Prefetcher nothing_ahead;
  double predict_flops = 0;
};

void report(benchmark::State& state, const Bench& bench, double flops_a_cell) {
  using benchmark::Counter;
  const double points = lane_count * bench.kernels->basis().points();
  state.counters["ns_per_point"] = {points * 1e-9,
                                    Counter::kIsIterationInvariantRate | Counter::kInvert};
  state.counters["gflops"] = {lane_count * flops_a_cell * 1e-9, Counter::kIsIterationInvariantRate};
  state.counters["flops_per_point"] = lane_count * flops_a_cell / points;
}

void kernel(benchmark::State& state, const char* equation, void (Bench::*run)(),
            double Kernels::Flops::*flops) {
  Bench bench(state, equation, Predictor::ladder);
  for ([[maybe_unused]] auto round : state) (bench.*run)();
  report(state, bench, flops != nullptr ? bench.kernels->flops().*flops : bench.predict_flops);
}

void picard(benchmark::State& state) {
  Bench bench(state, "euler", Predictor::picard);
  for ([[maybe_unused]] auto round : state) bench.predict();
  report(state, bench, bench.predict_flops);
}

/// What storing cell by cell costs a step over storing in SIMD layout.
void transposition(benchmark::State& state) {
  Bench bench(state, "euler", Predictor::ladder);
  const int m = bench.physics->variables();
  const Transposition volume(bench.kernels->basis().points(), {m});
  const Transposition face_state(bench.kernels->face_basis().points(), {m, m});
  std::array<const double*, lane_count> from{};
  std::array<double*, lane_count> to{};
  std::array<double*, lane_count> hulls{};
  for (int lane = 0; lane < lane_count; ++lane) {
    from[lane] = bench.cells[lane].solution;
    to[lane] = bench.cells[lane].update;
    hulls[lane] = bench.cells[lane].hull;
  }
  for ([[maybe_unused]] auto round : state) {
    volume.gather(from, bench.prediction.data());
    volume.scatter(bench.prediction.data(), to);
    for (int side = 0; side < bench.sides; ++side)
      face_state.scatter(bench.prediction.data(), hulls);
  }
  report(state, bench, 0);
}

void sizes(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"d", "p"})->Args({2, 3})->Args({2, 5});
  for (const int degree : {3, 5, 7, 9}) benchmark->Args({3, degree});
}

using Flops = Kernels::Flops;
BENCHMARK_CAPTURE(kernel, predict, "euler", &Bench::predict, nullptr)->Apply(sizes);
BENCHMARK_CAPTURE(kernel, extrapolate, "euler", &Bench::extrapolate, &Flops::extrapolate)
    ->Apply(sizes);
BENCHMARK_CAPTURE(kernel, solveRiemann, "euler", &Bench::solve_riemann, &Flops::solve_riemann)
    ->Apply(sizes);
BENCHMARK_CAPTURE(kernel, integrateFace, "euler", &Bench::integrate_face, &Flops::integrate_face)
    ->Apply(sizes);
BENCHMARK_CAPTURE(kernel, calcTimeStep, "euler", &Bench::calc_time_step, &Flops::update)
    ->Apply(sizes);
BENCHMARK_CAPTURE(kernel, taylor, "elastic", &Bench::predict, nullptr)->Apply(sizes);
BENCHMARK(picard)->Apply(sizes);
BENCHMARK(transposition)->Apply(sizes);

}  // namespace
}  // namespace tacet
