#pragma once

#include <cstddef>
#include <memory>

#include <optional>
#include "tacet/detail/geometry.hpp"
#include "tacet/detail/lanes.hpp"
#include "tacet/detail/prefetcher.hpp"
#include "tacet/equation.hpp"

namespace tacet {

inline constexpr int max_fields = 32;

#ifdef TACET_QUICK
inline constexpr int max_degree = 3;  // the others take minutes to compile
#else
inline constexpr int max_degree = 9;
#endif

/// The variables at one point, followed by its material parameters.
using State = std::array<double, max_fields>;

/// Points that are stored field by field: field f of point i is data[f * stride + i].
template <class T>
struct FieldsOf {
  T* data = nullptr;
  std::ptrdiff_t stride = 0;

  T* operator[](int field) const { return data + field * stride; }
  FieldsOf operator+(std::ptrdiff_t points) const { return {data + points, stride}; }
  // Implicit, as T* converts to const T*
  operator FieldsOf<const T>() const { return {data, stride}; }

  [[nodiscard]] State state(int point, int fields) const {
    State q;  // not cleared: the rest is never read
    for (int field = 0; field < fields; ++field) q[field] = (*this)[field][point];
    return q;
  }
  void set(int point, int fields, const State& q) const {
    for (int field = 0; field < fields; ++field) (*this)[field][point] = q[field];
  }
};
using Fields = FieldsOf<double>;
using ConstFields = FieldsOf<const double>;

/// Nodes of a batch of cells, stored node by node.
struct LaneStates {
  const Lanes* variables;
  const Lanes* material;
  int material_step;  ///< From a node to the next: the number of parameters, or 0 if all are alike.
};

/// A matrix with M(i, j) = -M(n-1-i, n-1-j), as a derivative on symmetric nodes is. It maps the
/// even part of a line to an odd one, and the odd part to an even one.
struct EvenOddMatrix {
  int nodes;
  std::array<std::array<double, 5>, 5> on_even;
  std::array<std::array<double, 5>, 5> on_odd;
};

/// Such a matrix, times a factor for each cell of a batch.
struct LaneOperator {
  const EvenOddMatrix& matrix;
  const Lanes& factor;
  Prefetcher& prefetcher;  ///< `differentiate_flux` asks it for a portion with each line of nodes.
};

/// A face between two cells, "left" being the lower along the axis.
struct FaceArrays {
  std::array<const double*, 2> states;  ///< Left and right.
  std::array<double*, 2> fluxes;        ///< Results. Each may lie on its own face state.
  /// For a limiter: the largest jump of each variable on the faces of each cell so far. With one, a
  /// state that is not physical makes both results NaN, so that the limiter may trust all others.
  std::array<double*, 2> jumps;
  std::array<double, 2>
      inverse_width;          ///< Along the axis. 0 stands for a state on the face itself.
  std::array<double, 2> age;  ///< How long before the step a face state of subcells was taken.

  [[nodiscard]] bool notes_jumps() const { return jumps[0] != nullptr || jumps[1] != nullptr; }
};

/// One side of the Riemann problems between subcells.
struct RiemannSide {
  ConstFields state;
  Fields result;  ///< May overlap the state, point for point.
};

/// Which numerical flux to take.
struct FluxChoice {
  bool sharp = false;      ///< The equation's `sharp_flux`, if it has one.
  double shear = 1;        ///< The share of a shear wave that this keeps.
  bool damped = false;     ///< With the equation's `face_damping`, as between two polynomials.
  bool flux_only = false;  ///< Whether the face states are, as in `FaceFormat`.
  int passive = 0;  ///< Fields of the face states that lie between the states and the fluxes.
};

/// The extremes of an equation's shock sensor among some subcells.
struct SensorRange {
  double low;
  double high;
};

/// The subcells of one cell, or of one layer of it, with nothing known of those round them.
struct SubcellGrid {
  ConstFields primitive;  ///< Readable two neighbours beyond either end.
  std::array<int, 3>
      neighbour;  ///< How many points away it is along each axis. 0 if there is none.
  std::array<const double*, 3> end;  ///< For each point: -1 first along the axis, 1 last, else 0.
  Point inverse_width;               ///< Of a subcell.
  double steepness;                  ///< The slope limiter's factor. 0 gives first order.
};

/// MUSCL-Hancock's predictor within a cell.
struct HancockStep {
  SubcellGrid grid;
  double dt;
  std::array<Fields, 6> faces;  ///< Out: the state on each side, half a step later.
  Fields change;                ///< Out: what B adds within each subcell, if there is one.
  ConstFields drift{};  ///< What terms add to the rate that `Physics::drift` would give, or null.
};

/// The same for a cell's outer layer along its normal, once the layer beyond is known.
struct HancockEdge {
  int side;
  ConstFields inner;  ///< Conserved states of three layers, from the inside out.
  ConstFields edge;
  ConstFields beyond;
  ConstFields drift;  ///< As `Physics::drift` gives it.
  double inverse_width;
  double nearness;  ///< The width of the edge's subcells, over their distance to those beyond.
  double dt;
  double steepness;
  Fields outward;  ///< Out: the state on the cell's face, half a step later,
  Fields inward;   ///< that on the opposite side of the subcells,
  Fields product;  ///< and, if there is a B, its product with the change from one to the other.
};

namespace recording {
class Symbol;
}

/// The functions of an equation that a device needs, on reals that record what is done to them.
class SymbolicPhysics {
 public:
  using Symbol = recording::Symbol;
  using In = std::span<const Symbol>;  ///< A state, with its material.
  using Out = std::vector<Symbol>;     ///< One for each variable.

  virtual ~SymbolicPhysics() = default;

  [[nodiscard]] virtual Out flux(In q, int axis) const = 0;
  [[nodiscard]] virtual Out product(In q, In slope, int axis) const = 0;
  [[nodiscard]] virtual Out source(In q) const = 0;
  /// From the states and fluxes of both sides. Those for the left come first.
  [[nodiscard]] virtual Out numerical_flux(FluxChoice choice, int axis, std::array<In, 2> q,
                                           std::array<In, 2> f) const = 0;
  [[nodiscard]] virtual Symbol physical(In q) const = 0;  ///< 1 or 0.
  [[nodiscard]] virtual Symbol signal_rate(In q, const Point& inverse_width) const = 0;
  [[nodiscard]] virtual Symbol source_rate(In q, const Point& inverse_width) const = 0;
};

/// Everything that the kernels ask of a PDE, point by point. It is the only code that is compiled
/// once an equation, and only `differentiate_flux` is compiled once a degree too.
class Physics {
 public:
  struct Traits {
    int dimension;
    int variables;
    int parameters;
    bool linear;
    bool product;  ///< Has B . grad Q.
    bool source;
    bool wall;
    bool free_surface;
    bool own_point_source;
    bool energy;
    bool scale;
    bool own_flux;           ///< It has a Riemann solver in place of Rusanov's.
    bool waves_of_material;  ///< Speeds, Riemann solver and physical states ask only for that.
    std::array<std::bitset<max_fields>, 3>
        flows;  ///< The variables that have a flux along an axis.
    bool wall_in_flux;
    int positive;      ///< A primitive that a case must give as above 0, or -1.
    int artificial;    ///< A variable that only serves the method, or -1. Results leave it out.
    int shock_sensor;  ///< A variable that jumps at shocks and not at slow contacts, or -1.
    std::map<std::string, int> roles;  ///< The variables that the equation names for packages.
    std::bitset<max_degree + 1> tuned_degrees;  ///< Those that `differentiate_flux` takes.
    int passive =
        0;  ///< The last variables, which act on no other. The limiter does not judge them.
    /// The first parameters may be a second state, which boundaries treat as they treat the first.
    int shadows = 0;
    /// Those, and any after them that also change their basis and cell as variables do.
    int followers = 0;
  };

  Physics(const Physics&) = delete;
  Physics& operator=(const Physics&) = delete;
  virtual ~Physics() = default;

  [[nodiscard]] const Description& names() const { return names_; }
  [[nodiscard]] const Traits& traits() const { return traits_; }
  [[nodiscard]] int dimension() const { return traits_.dimension; }
  [[nodiscard]] int variables() const { return traits_.variables; }
  [[nodiscard]] int fields() const { return traits_.variables + traits_.parameters; }
  [[nodiscard]] std::optional<int> role(const std::string& name) const {
    const auto found = traits_.roles.find(name);
    return found != traits_.roles.end() ? std::optional(found->second) : std::nullopt;
  }
  [[nodiscard]] int with_shadows() const { return traits_.variables + traits_.shadows; }
  [[nodiscard]] int with_followers() const { return traits_.variables + traits_.followers; }
  [[nodiscard]] int first_passive() const { return traits_.variables - traits_.passive; }

  // On one state.
  [[nodiscard]] virtual State to_primitive(const State& q) const = 0;
  [[nodiscard]] virtual State from_primitive(const State& w) const = 0;
  [[nodiscard]] virtual State flux(const State& q, int axis) const = 0;
  [[nodiscard]] virtual State product(const State& q, const State& slope, int axis) const = 0;
  [[nodiscard]] virtual State source(const State& q) const = 0;
  /// The slope of the primitives along an axis that balances the source. Where several would, the
  /// one that is `seen` chooses.
  [[nodiscard]] virtual State resting_slope(const State& w, int axis, const State& seen) const = 0;
  [[nodiscard]] virtual State point_source(const State& q,
                                           std::span<const double> strength) const = 0;
  /// The size beside which a change of each variable is small, given the largest sizes near a
  /// place, with its material, and in the whole domain.
  [[nodiscard]] virtual State scale(const State& near, const State& anywhere) const = 0;
  [[nodiscard]] virtual State wall(const State& q, int axis) const = 0;
  [[nodiscard]] virtual State wall_in_flux(const State& q, int axis) const = 0;
  [[nodiscard]] virtual State free_surface(const State& q, int axis) const = 0;
  [[nodiscard]] virtual State outflow(const State& face, const State& mean, int side) const = 0;

  // On points of one cell.
  virtual void to_primitive(ConstFields q, int points, Fields w) const = 0;
  virtual void from_primitive(ConstFields w, int points, Fields q) const = 0;  ///< `q` may be `w`.
  [[nodiscard]] virtual bool physical(ConstFields q, int points) const = 0;
  /// The largest sum over the axes of wave speed over width, or the equation's own bound. Infinite
  /// if a state is not physical.
  [[nodiscard]] virtual double signal_rate(ConstFields q, int points,
                                           const Point& inverse_width) const = 0;
  /// The same, with the mean of each variable, and unless `bounds` is null as `find_bounds` does.
  virtual double survey(const double* q, std::span<const double> weights,
                        const Point& inverse_width, double* means, double* bounds) const = 0;
  /// One over the shortest time in which the source changes a state.
  [[nodiscard]] virtual double source_rate(ConstFields q, int points,
                                           const Point& inverse_width) const = 0;
  /// The weighted sum of a square of the variables. With `Traits::energy`, the PDE conserves it.
  [[nodiscard]] virtual double energy(ConstFields q, std::span<const double> weights) const = 0;
  virtual void solve_riemann(int axis, FluxChoice choice, const RiemannSide& left,
                             const RiemannSide& right, int points) const = 0;
  /// Between the face states of polynomials, which have the fluxes too.
  virtual void solve_riemann(int axis, FluxChoice choice, std::span<const FaceArrays> faces,
                             int points) const = 0;
  virtual SensorRange hancock(const HancockStep& step, int points) const = 0;
  virtual SensorRange hancock(const HancockEdge& edge, int points) const = 0;
  /// The rate at which a layer changes by its slopes along the layer, for `HancockEdge` alone.
  virtual void drift(const SubcellGrid& layer, int points, Fields rate) const = 0;
  /// Advances the variables by the source alone. `later` may be `q`.
  virtual void follow_source(ConstFields q, int points, double time, Fields later) const = 0;

  // On nodes of a batch of cells.
  /// For an equation without parameters. Nodes are `step` apart, in both arrays.
  virtual void to_primitive(const Lanes* q, int nodes, int step, Lanes* w) const = 0;

  /// result = sum + `slope` applied to the flux along an axis. For x, a nonlinear PDE takes no
  /// sum. For y and z, a variable that does not flow is left as it is.
  virtual void differentiate_flux(int axis, LaneOperator slope, LaneStates q, int nodes,
                                  const Lanes* sum, Lanes* result) const = 0;
  /// For a linear PDE: the flux at both ends of each line, given the weights for the lower end.
  virtual void flux_at_ends(int axis, std::span<const double> weights, LaneStates q, Lanes* lower,
                            Lanes* upper) const = 0;
  /// The weighted means of Q and F over time slices that follow each other in `slices`.
  virtual void time_means(LaneStates slices, int nodes, std::span<const double> weights,
                          Lanes* state, const std::array<Lanes*, 3>& flux) const = 0;
  /// For each axis: the flux along a normal, whose components start there and are `step` apart from
  /// node to node. Returns false if the caller must make them from `time_means`.
  virtual bool fluxes_along(const std::array<const Lanes*, 3>& /*normals*/, int /*step*/,
                            LaneStates /*q*/, int /*nodes*/,
                            const std::array<Lanes*, 3>& /*flux*/) const {
    return false;
  }
  virtual void add_source(LaneStates q, int nodes, double weight, Lanes* sum) const = 0;
  virtual void add_product(LaneStates q, LaneStates slope, int axis, int nodes, double weight,
                           Lanes* sum) const = 0;

  /// Null if the equation has no such form.
  [[nodiscard]] virtual std::unique_ptr<SymbolicPhysics> symbolic() const { return nullptr; }

 protected:
  Physics(Description names, const Traits& traits) : names_(std::move(names)), traits_(traits) {}

 private:
  Description names_;
  Traits traits_;
};

/// An equation that a case can name, in one dimension.
struct EquationEntry {
  Description names;
  int dimension;
  int lanes;  ///< The SIMD width that it was compiled for.
  std::unique_ptr<Physics> (*make)(const Constants&);
  /// A variant is for cases that give these keys, with these values unless they are empty.
  std::map<std::string, std::string> conditions{};
};

}  // namespace tacet
