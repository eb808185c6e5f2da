// What the predictors share. Rates include the factor dt, so that time runs from 0 to 1.
#pragma once

#include "methods/ader/lines.hpp"
#include "methods/kernels.hpp"

namespace tacet {

/// The step of one batch of cells.
struct BatchStep {
  Batch cells;
  LaneStates start;
  double dt;
  std::array<Lanes, 3> dt_over_width;
  Prefetcher& prefetcher;
  /// The same variables, for a term that first takes a step of its own.
  Lanes* movable_start = nullptr;
  /// If the cells are curved: their form, and the first of their `Metric::terms`, node by node.
  const CurvedForm* form = nullptr;
  const Lanes* metrics = nullptr;

  /// Some other variables, with the material from a node on.
  [[nodiscard]] LaneStates with(const Lanes* variables, int first_node = 0) const {
    return {variables, start.material + first_node * start.material_step, start.material_step};
  }
};

/// What a predictor yields for a batch, node by node.
struct Evolved {
  Lanes* state;                ///< The mean over the step,
  std::array<Lanes*, 3> flux;  ///< and that of the flux. A linear PDE needs none but the state's.
  Lanes* update;  ///< The start, plus all that comes through no face and from no forcing.
  std::array<Lanes*, 3> to_faces{};  ///< As in `Balance`.
};

/// The rate dt (S - B . grad Q - div F) at the nodes of a batch, from each cell's own values.
class Rates {
 public:
  /// Makes the inputs at the plane that starts with a node. They are then used while they are still
  /// in the first cache level.
  using MakePlane = std::function<void(int first_node)>;

  Rates(const Physics& physics, int degree);

  [[nodiscard]] const Physics& physics() const { return physics_; }
  [[nodiscard]] const Basis& basis() const { return basis_; }
  [[nodiscard]] const EvenOddMatrix& slope(bool weakly) const {
    return weakly ? weak_derivative_ : minus_derivative_;
  }
  [[nodiscard]] int nodes() const { return nodes_; }
  [[nodiscard]] int plane() const { return std::min(nodes_, per_axis_ * per_axis_); }
  /// The `Lanes` of one state or rate.
  [[nodiscard]] int slice() const { return nodes_ * physics_.variables(); }
  [[nodiscard]] bool has_local_terms() const { return local_terms_; }
  /// Of one rate in one cell, and about those of `integrate_volume`.
  [[nodiscard]] double flops() const { return flops_; }

  /// Has the prefetcher share its work among this many rates.
  void expect(const BatchStep& step, int rates) const;

  /// For a nonlinear PDE.
  void find(const BatchStep& step, const Lanes* states, Lanes* rate,
            const MakePlane& make = {}) const;

  /// result = base + dt times the divergence's part of the rate. Without a base, that is 0.
  void add_divergence(const BatchStep& step, const std::array<Lanes*, 3>& flux, bool weakly,
                      const Lanes* base, Lanes* result) const;

  /// For a linear one: result = start + time rate.
  void advance(const BatchStep& step, const Lanes* states, double time, Lanes* result) const;

  /// The part of that time rate which comes from one axis, for the variables that flow along it.
  void along_axis(const BatchStep& step, int axis, const Lanes* states, double time, bool weakly,
                  Lanes* result) const;

  /// The paper's `integrateVolume`: update = start + the weak divergence of the mean flux.
  void integrate_volume(const BatchStep& step, const Evolved& means,
                        const MakePlane& make = {}) const;

  /// Adds dt (S - B . grad Q).
  void add_local_terms(const BatchStep& step, const Lanes* states, double weight, Lanes* sum) const;

  /// With one row of weights for the times of each cell's forcing.
  void add_forcing(const BatchStep& step, const Matrix& weights, int row, Lanes* sum) const;

 private:
  template <class Body>
  void for_each_axis(const MakePlane& make, Body body) const;
  void make_all(const MakePlane& make) const;
  void find_apart(const BatchStep& step, const Lanes* states, Lanes* rate,
                  const MakePlane& make) const;
  void add_flux_slopes(const BatchStep& step, const EvenOddMatrix& slope,
                       const std::array<Lanes, 3>& factors, const Lanes* states, Lanes* result,
                       const MakePlane& make) const;

  const Physics& physics_;
  Basis basis_;
  const LineKernels& lines_;
  int per_axis_;
  int nodes_;
  bool local_terms_;
  double flops_;
  EvenOddMatrix minus_derivative_;
  EvenOddMatrix weak_derivative_;
};

}  // namespace tacet
