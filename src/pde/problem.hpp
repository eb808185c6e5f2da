#pragma once

#include <functional>
#include <set>

#include "mesh/spacetree.hpp"
#include "pde/points.hpp"
#include "pde/shape.hpp"
#include "tacet/detail/physics.hpp"

namespace tacet {

/// Functions of place and time. They may be called from any thread.
using ScalarFunction = std::function<double(const Point&, double time)>;
using TimeFunction = std::function<double(double time)>;
using StateFunction = std::function<State(const Point&, double time)>;
using FieldsFunction = std::function<void(std::span<const Point>, double time, Fields)>;

enum class BoundaryKind { periodic, wall, outflow, exact, free_surface, inflow, mirror, partial };

inline std::string side_key(int side) {
  return std::array{"boundary.x_lower", "boundary.x_upper", "boundary.y_lower",
                    "boundary.y_upper", "boundary.z_lower", "boundary.z_upper"}[side];
}

/// What a case may call a side.
struct SideKind {
  BoundaryKind kind;  ///< That it acts as.
  std::string name{};
  bool is_whole = false;  ///< It cannot be a part of a side, nor change in a restart.
};

struct Boundary {
  BoundaryKind kind = BoundaryKind::periodic;
  std::string origin{};
  std::function<const SideKind&(const Point&, double time)>
      varying{};                  ///< If set, overrides `kind`.
  std::string name{};             ///< As the case gives it, unless it varies.
  std::set<std::string> names{};  ///< All that it may have.
  State signs{};                  ///< Of each field in a mirror.

  bool is_of_solids = false;
  // A package says what a partial side does. All states are primitives.
  std::bitset<max_fields> is_given{};
  StateFunction given{};
  std::function<State(const State& inside, State as_if_open, const State& given)> beyond{};

  [[nodiscard]] BoundaryKind kind_at(const Point& x, double time) const {
    return varying ? varying(x, time).kind : kind;
  }
  [[nodiscard]] const std::string& name_at(const Point& x, double time) const {
    return varying ? varying(x, time).name : name;
  }
  [[nodiscard]] State mirrored(State state, int fields) const {
    for (int field = 0; field < fields; ++field) state[field] *= signs[field];
    return state;
  }
};

/// Places of the box at which a term forces the solution.
struct ForcedPlaces {
  std::vector<Point> positions;
  bool is_crowd = false;  ///< Too many to show each.
  std::vector<State>
      rates{};  ///< If there are passive variables: each that it adds, up to a positive factor.
};

struct Refinement {
  ScalarFunction region;
  bool region_moves = false;
  int variable = -1;       ///< Among the primitives,
  PointsFunction formula;  ///< or else this.
  double threshold = 0.01;
  double hysteresis = 20;  ///< A feature is let go when it is this much weaker than `threshold`.
  int every = 0;           ///< Steps between reviews. 0 stands for the time to cross a cell.

  [[nodiscard]] bool follows_solution() const { return variable >= 0 || formula; }
};

/// What is to be solved. States are primitives.
struct Problem {
  Domain domain;
  Geometry geometry;
  StateFunction initial;
  StateFunction material;  ///< Only the parameters, from entry 0 on.
  StateFunction exact;
  StateFunction inflow;
  FieldsFunction initial_at;  ///< The same variables, for many places at once.
  FieldsFunction exact_at;
  bool initial_varies = false;  ///< In space.
  bool material_varies = false;
  bool boundaries_move = false;  ///< Some side may prescribe a state that changes in time.
  bool boundaries_vary_in_space = false;
  std::vector<int> exact_variables;  ///< Those whose errors are reported.
  std::array<Boundary, 6> boundaries;
  Boundary of_solids;  ///< It prescribes nothing.
  std::vector<ForcedPlaces> forced;
  /// The variables that a term adds to, beside those forced places.
  std::bitset<max_fields> has_rate;
  /// A package pulls on the first variable, in a way that the equation does not know.
  bool has_weight = false;
  bool diffuses = false;         ///< A term spreads some variables.
  bool rates_move = false;       ///< They depend on the time.
  std::vector<Point> receivers;  ///< In the box.
  Refinement refinement;
  bool needs_sharp_flux = false;  ///< Rusanov's may be unstable on it.

  /// For messages: where the case gives each variable's initial value, and then the material.
  std::vector<std::string> origins;

  /// Null for a kind of boundary that prescribes no state.
  [[nodiscard]] const StateFunction* states_of(const Boundary& side, BoundaryKind kind) const {
    if (kind == BoundaryKind::partial) return &side.given;
    if (kind == BoundaryKind::exact) return &exact;
    return kind == BoundaryKind::inflow ? &inflow : nullptr;
  }

  [[nodiscard]] const StateFunction* states_at(int side, const Point& x, double time) const {
    return states_of(boundaries[side], boundaries[side].kind_at(x, time));
  }

  [[nodiscard]] const Boundary& boundary_of(const Spacetree& tree, const Cell& cell,
                                            int side) const {
    return tree.meets_solid(cell, side) ? of_solids : boundaries[side];
  }

  [[nodiscard]] Location locate(const Spacetree& tree, const Cell& cell) const {
    const Point lower = tree.position(cell, {});
    std::unique_ptr<const Metric> metric = Metric::of(tree, cell);
    const Shape shape =
        metric ? Shape(metric.get()) : Shape(geometry, lower[0], tree.inverse_width(cell.level)[0]);
    return {lower, shape, std::move(metric)};
  }

  [[nodiscard]] bool is_forced() const { return !forced.empty(); }
  [[nodiscard]] bool has_inflow() const {
    return std::ranges::any_of(boundaries, [&](const Boundary& side) {
      return side.varying || states_of(side, side.kind) != nullptr;
    });
  }
};

}  // namespace tacet
