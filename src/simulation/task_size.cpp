#include "simulation/task_size.hpp"

#include "state/initial.hpp"
#include "support/stopwatch.hpp"

namespace tacet {
namespace {

/// One batch of base cells from the diagonal of the box. Each is its own neighbour.
class Trial {
 public:
  Trial(const Problem& problem, const Kernels& kernels)
      : kernels_(kernels),
        sides_(2 * problem.domain.dimension),
        solution_(lane_count, kernels.sizes().volume),
        update_(lane_count, kernels.sizes().volume),
        hull_(lane_count * sides_, kernels.sizes().face),
        prediction_(kernels.sizes().prediction) {
    const Spacetree tree(problem.domain);
    const Physics& physics = kernels.physics();
    const int points = kernels.basis().points();
    for (int lane = 0; lane < lane_count; ++lane) {
      Cell cell;
      for (int axis = 0; axis < 3; ++axis)
        cell.at[axis] = static_cast<int>((lane + 0.5) / lane_count * problem.domain.cells[axis]);
      for (int point = 0; point < points; ++point) {
        const Point x = tree.position(cell, kernels.basis().position(point));
        const State w = with_material(problem, physics, problem.initial(x, 0), x);
        Fields{solution_[lane], points}.set(point, physics.fields(), physics.from_primitive(w));
      }
      cells_.push_back(
          {solution_[lane], update_[lane], hull_[lane * sides_], tree.inverse_width(0)});
      cells_.back().lower = tree.position(cell, {});
      cells_.back().is_fit = true;  // a fault is for the run to find
    }
  }

  void take_step() {
    const int points = kernels_.basis().points();
    double rate = std::numeric_limits<double>::min();
    for (const CellArrays& cell : cells_)
      rate = std::max(rate, kernels_.physics().signal_rate({cell.solution, points}, points,
                                                           cell.inverse_width));
    const double dt = kernels_.stability_limit() / rate;
    Prefetcher nothing_ahead;
    kernels_.predict(cells_, dt, prediction_.data(), nothing_ahead);
    kernels_.extrapolate(cells_, prediction_.data());
    for (const CellArrays& cell : cells_) {
      for (int axis = 0; 2 * axis < sides_; ++axis) {
        double* lower = cell.hull + 2 * axis * hull_.stride();
        double* upper = lower + hull_.stride();
        const double inverse_width = cell.inverse_width[axis];
        const FaceArrays face{
            {upper, lower}, {upper, lower}, {}, {inverse_width, inverse_width}, {}};
        kernels_.solve_riemann(axis, {&face, 1}, dt);
      }
      kernels_.integrate_face(cell, hull_.stride(), dt);
    }
  }

 private:
  const Kernels& kernels_;
  int sides_;
  Records solution_;
  Records update_;
  Records hull_;
  std::vector<Lanes> prediction_;
  std::vector<CellArrays> cells_;
};

}  // namespace

int TaskCosts::cluster_size(double cells) const {
  // Seconds for each cluster and step, as traces of two workers and two ranks show them.
  constexpr double of_borders = 4e-6;
  const double of_a_task = has_devices ? 50e-6 : is_graph ? 6e-6 : 1e-6;
  const double of_a_message = ranks == 1 ? 0 : is_graph ? 15e-6 : 3e-6;
  const double overhead = of_borders + tasks * of_a_task + exchanges * of_a_message;

  // With n clusters, a worker loses n overheads, and idles for a share of one cluster's time.
  const double idle_share = workers > 1 ? 0.16 : ranks > 1 ? 0.08 : 0;
  const double of_a_worker = cells / workers;
  const double best = std::round(std::sqrt(idle_share * of_a_worker * seconds_per_cell / overhead));

  // What five tasks hand on to each other should stay in the last cache level. A cluster is also
  // what a change of the mesh rebuilds, and the most that a worker can be left alone with.
  const double cached_bytes = is_graph && tasks > 2 ? 6e5 : 2e6;
  constexpr double most_cells = 4096;
  constexpr double most_for_a_lone_worker = 65536;
  double most = std::min(most_cells, cached_bytes / bytes_per_cell);
  if (has_devices && tasks <= 2) most = most_cells;  // its borders may cross the bus
  if (mesh_is_fixed && workers * ranks == 1 && !(is_graph && tasks > 2))
    most = most_for_a_lone_worker;
  const double clusters = std::max({best, std::ceil(of_a_worker / most), workers > 1 ? 2.0 : 1.0});
  return lane_count *
         static_cast<int>(std::max(1.0, std::ceil(of_a_worker / clusters / lane_count)));
}

double measure_seconds_per_cell(const Problem& problem, const Kernels& kernels) {
  Trial trial(problem, kernels);
  double fastest = std::numeric_limits<double>::infinity();
  const double end = now() + 1e-3;
  // The first trial meets cold caches, and any may be interrupted.
  for (int trials = 0; trials < 3 || now() < end; ++trials) {
    const double start = now();
    trial.take_step();
    fastest = std::min(fastest, now() - start);
  }
  return fastest / lane_count;
}

}  // namespace tacet
