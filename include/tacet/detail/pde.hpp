#pragma once

#include <type_traits>

#include "tacet/detail/members.hpp"
#include "tacet/detail/roles.hpp"

namespace tacet {

/// An equation with a default for each member that it leaves out.
template <class Equation, int Dim, class Real = simd::Real>
class Pde {
 public:
  static constexpr int dimension = Dim;
  static constexpr int variables = Equation::variables;
  static constexpr int parameters = parameters_of<Equation>();
  static constexpr int fields = variables + parameters;
  using Scalars = std::array<double, fields>;
  using Vectors = std::array<Real, fields>;

  static constexpr bool linear = requires { requires Equation::linear; };
  static constexpr bool waves_of_material = linear && requires {
    requires Equation::waves_of_material;
  };
  static constexpr bool has_flux = requires(Equation e, Scalars q) { e.flux(q, 0); };
  static constexpr bool has_product = requires(Equation e, Scalars q) { e.product(q, q, 0); };
  static constexpr bool has_source = requires(Equation e, Scalars q) { e.source(q); };
  static constexpr bool has_wall = requires(Equation e, Scalars q) { e.wall(q, 0); };
  static constexpr bool has_free_surface = requires(Equation e, Scalars q) {
    e.free_surface(q, 0);
  };
  static constexpr bool has_riemann = requires(Equation e, Vectors q) { e.riemann(q, q, q, q, 0); };
  static constexpr bool has_sharp_flux = requires(Equation e, Vectors q) {
    e.sharp_flux(q, q, q, q, 0, 1.0);
  };
  static constexpr bool has_primitive_form = requires(Equation e, Vectors w) {
    Vectors{e.primitive_form(w, w, 0)};
    e.are_physical(w, w);
  };
  static constexpr bool has_shock_sensor = requires { Equation::shock_sensor; };
  static constexpr bool has_wall_in_flux = requires(Equation e, Scalars q) {
    e.wall_in_flux(q, 0);
  };
  static constexpr bool has_scale = requires(Equation e, Scalars q) { e.scale(q, q); };
  static constexpr bool has_energy = requires(Equation e, Vectors q) { e.energy_of(q); };
  static constexpr bool has_point_source =
      requires(Equation e, Scalars q, std::span<const double> strength) {
    e.point_source(q, strength);
  };

  static_assert(!waves_of_material || (has_riemann && !has_product),
                "an equation with waves_of_material needs a riemann, and may have no product");

  static constexpr int artificial = Roles<Equation>::artificial;

  /// Whether the predictor's inner loop is compiled for a degree. That saves a tenth of a step, and
  /// adds to the time of the build.
  static constexpr bool is_tuned_for(int degree) {
    if constexpr (requires { requires Equation::compact; }) return Dim > 1 && degree == 3;
    return linear || Dim > 1;
  }

  /// Whether the flux of a variable along an axis can be other than 0.
  static constexpr bool flows([[maybe_unused]] int variable, [[maybe_unused]] int axis) {
    if constexpr (requires { Equation::flows(0, 0); }) return Equation::flows(variable, axis);
    return true;
  }

  static Description describe() {
    Description names = Equation::describe();
    if (names.primitive.empty()) names.primitive = names.conserved;
    if (names.point_source.empty())
      names.point_source = {{"strength", std::vector<double>(variables), "a rate per variable"}};
    return names;
  }

  explicit Pde(const Constants& constants) : equation_(construct(constants)) {
    if constexpr (requires { equation_.has_source(); }) source_is_on_ = equation_.has_source();
  }

  template <class Other>
  explicit Pde(const Pde<Equation, Dim, Other>& same)
      : equation_(same.equation_), source_is_on_(same.source_is_on_) {}

  [[nodiscard]] bool source_is_on() const { return has_source && source_is_on_; }

  template <class Q>
  static Q zero() {
    Q q;
    simd::unrolled<std::tuple_size_v<Q>>([&](auto i) { q[i] = typename Q::value_type(0.0); });
    return q;
  }

  template <class Q>
  [[nodiscard]] Q to_primitive(const Q& q) const {
    if constexpr (requires { equation_.to_primitive(q); }) return equation_.to_primitive(q);
    return q;
  }

  template <class Q>
  [[nodiscard]] Q from_primitive(const Q& w) const {
    if constexpr (requires { equation_.from_primitive(w); }) return equation_.from_primitive(w);
    return w;
  }

  template <class Q>
  [[nodiscard]] Q flux(const Q& q, int axis) const {
    if constexpr (has_flux) return equation_.flux(q, axis);
    return zero<Q>();
  }

  template <class Q>
  [[nodiscard]] Q product(const Q& q, const Q& slope, int axis) const {
    if constexpr (has_product) return equation_.product(q, slope, axis);
    return zero<Q>();
  }

  /// A(w) times a slope, where w_t + A(w) w_x = 0 along the axis.
  [[nodiscard]] Vectors primitive_form(const Vectors& w, const Vectors& slope, int axis) const {
    if constexpr (has_primitive_form) return equation_.primitive_form(w, slope, axis);
    return zero<Vectors>();
  }

  template <class Q>
  [[nodiscard]] Q source(const Q& q) const {
    if constexpr (has_source) return equation_.source(q);
    return zero<Q>();
  }

  template <class Q>
  [[nodiscard]] Q resting_slope(const Q& w, int axis, [[maybe_unused]] const Q& seen) const {
    if constexpr (requires { equation_.resting_slope(w, axis, seen); })
      return equation_.resting_slope(w, axis, seen);
    if constexpr (requires { equation_.resting_slope(w, axis); })
      return equation_.resting_slope(w, axis);
    return zero<Q>();
  }

  /// The state after a time under the source and a steady `rate`. The midpoint rule is exact for a
  /// free fall, which so takes nothing from the internal energy.
  [[nodiscard]] Vectors after(double time, const Vectors& q, const Vectors& rate) const {
    const auto step = [&](double length, const Vectors& from_source) {
      Vectors later = q;
      simd::unrolled<variables>([&](auto v) { later[v] += length * (rate[v] + from_source[v]); });
      return later;
    };
    if (!source_is_on()) return step(time, zero<Vectors>());
    return step(time, source(step(0.5 * time, source(q))));
  }

  [[nodiscard]] Real wave_speed(const Vectors& q, int axis) const {
    return Real(equation_.wave_speed(q, axis));
  }

  [[nodiscard]] Real signal_rate(const Vectors& q, std::span<const double> inverse_width) const {
    if constexpr (requires { equation_.signal_rate(q, inverse_width); })
      return Real(equation_.signal_rate(q, inverse_width));
    Real rate(0.0);
    simd::unrolled<Dim>([&](auto axis) { rate += inverse_width[axis] * wave_speed(q, axis); });
    return rate;
  }

  /// The same, but infinite for a state that is not physical.
  [[nodiscard]] Real checked_rate(const Vectors& q, std::span<const double> inverse_width) const {
    const Real infinity(std::numeric_limits<double>::infinity());
    const Real rate = signal_rate(q, inverse_width);
    return select(physical(q) && (rate < infinity), rate, infinity);
  }

  /// The equation's own, or else the root of the sum of |J(i, j) J(j, i)| for the Jacobian of the
  /// source. That bounds the rates of a decay or an oscillation, in any units.
  [[nodiscard]] Real source_rate(const Vectors& q, std::span<const double> inverse_width) const {
    if constexpr (requires { equation_.source_rate(q, inverse_width); }) {
      return Real(equation_.source_rate(q, inverse_width));
    } else if constexpr (has_source) {
      Vectors from = q;
      if (linear) std::fill_n(from.begin(), variables, Real(0.0));
      const Vectors unchanged = source(from);
      std::array<Vectors, variables> jacobian;
      for (int j = 0; j < variables; ++j) {
        constexpr double nudge = 1e-7;  // about the root of the round-off
        const Real change = linear ? Real(1.0) : nudge * abs(q[j]);
        // A variable that is 0 has no size to go by. If it matters, the step will be redone.
        const Real per_change = select(change > Real(1e-150), 1.0 / change, Real(0.0));
        Vectors changed = from;
        changed[j] += change;
        jacobian[j] = source(changed);
        for (int i = 0; i < variables; ++i)
          jacobian[j][i] = (jacobian[j][i] - unchanged[i]) * per_change;
      }
      Real sum(0.0);
      for (int j = 0; j < variables; ++j) {
        for (int i = 0; i < variables; ++i) sum += abs(jacobian[j][i] * jacobian[i][j]);
      }
      return sqrt(sum);
    } else {
      return Real(0.0);
    }
  }

  [[nodiscard]] Real energy_of(const Vectors& q) const {
    if constexpr (has_energy) return equation_.energy_of(q);
    Real sum(0.0);
    for (int v = 0; v < variables; ++v) sum += q[v] * q[v];
    return sum;
  }

  /// Lanes that are finite and physical.
  [[nodiscard]] auto physical(const Vectors& q) const {
    Real size = abs(q[0]);
    simd::unrolled<fields - 1>([&](auto field) { size += abs(q[field + 1]); });
    const auto finite = size < Real(std::numeric_limits<double>::infinity());
    if constexpr (requires { equation_.least_positive(q); }) {
      return finite && (equation_.least_positive(q) > Real(0.0));
    } else {
      return finite;
    }
  }

  /// The same for a state that was made from some primitives.
  [[nodiscard]] auto physical(const Vectors& q, [[maybe_unused]] const Vectors& w) const {
    if constexpr (has_primitive_form) {
      return equation_.are_physical(q, w);
    } else {
      return physical(q);
    }
  }

  /// The equation's own numerical flux, or else Rusanov's.
  [[nodiscard]] Vectors riemann(const Vectors& left, const Vectors& f_left, const Vectors& right,
                                const Vectors& f_right, int axis) const {
    if constexpr (has_riemann) {
      return equation_.riemann(left, f_left, right, f_right, axis);
    } else {
      const Real a = wave_speed(left, axis);
      const Real b = wave_speed(right, axis);
      const Real speed = 0.5 * (a + b + abs(a - b));  // a maximum that lets no NaN get lost
      Vectors f = f_left;
      simd::unrolled<variables>(
          [&](auto v) { f[v] = 0.5 * (f_left[v] + f_right[v] - speed * (right[v] - left[v])); });
      return f;
    }
  }

  /// Both parts stand in one branch, so that they share the primitives and the speeds.
  [[nodiscard]] Vectors sharp_flux(const Vectors& left, const Vectors& f_left, const Vectors& right,
                                   const Vectors& f_right, int axis, [[maybe_unused]] double shear,
                                   [[maybe_unused]] bool damped) const {
    if constexpr (has_sharp_flux) {
      Vectors f = equation_.sharp_flux(left, f_left, right, f_right, axis, shear);
      if constexpr (requires { Vectors{equation_.face_damping(left, right, axis)}; }) {
        if (!damped) return f;
        const Vectors damping = equation_.face_damping(left, right, axis);
        simd::unrolled<variables>([&](auto v) { f[v] += damping[v]; });
      }
      return f;
    } else {
      return riemann(left, f_left, right, f_right, axis);
    }
  }

  static constexpr int number_of_shock_sensor() {
    if constexpr (has_shock_sensor) return Equation::shock_sensor;
    return -1;
  }

  /// The primitive that jumps at shocks and not at contacts, or else 1.
  static Real shock_sensor(const Vectors& w) {
    if constexpr (has_shock_sensor) return w[Equation::shock_sensor];
    return Real(1.0);
  }

  /// The integral of B dQ along the straight path between two states, by three Gauss points.
  [[nodiscard]] Vectors jump_term(const Vectors& left, const Vectors& right, int axis) const {
    const double offset = std::sqrt(0.15);
    const std::array<std::pair<double, double>, 3> rule{
        {{0.5 - offset, 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + offset, 5.0 / 18}}};
    Vectors jump;
    for (int field = 0; field < fields; ++field) jump[field] = right[field] - left[field];
    auto sum = zero<Vectors>();
    for (const auto& [place, weight] : rule) {
      Vectors q;
      for (int field = 0; field < fields; ++field) q[field] = left[field] + place * jump[field];
      const Vectors term = product(q, jump, axis);
      for (int v = 0; v < variables; ++v) sum[v] += weight * term[v];
    }
    return sum;
  }

  [[nodiscard]] Scalars scale(const Scalars& near, const Scalars& anywhere) const {
    if constexpr (has_scale) return equation_.scale(near, anywhere);
    return anywhere;
  }

  [[nodiscard]] Scalars wall(const Scalars& q, int axis) const {
    if constexpr (has_wall) return equation_.wall(q, axis);
    return q;
  }

  [[nodiscard]] Scalars wall_in_flux(const Scalars& q, int axis) const {
    if constexpr (has_wall_in_flux) return equation_.wall_in_flux(q, axis);
    return wall(q, axis);
  }

  [[nodiscard]] Scalars free_surface(const Scalars& q, int axis) const {
    if constexpr (has_free_surface) return equation_.free_surface(q, axis);
    return q;
  }

  /// Copying the face's own state instead would extrapolate what enters for ever, and blow up.
  [[nodiscard]] Scalars outflow(const Scalars& face, const Scalars& mean, int axis,
                                double outward) const {
    if constexpr (requires { equation_.outflow(face, mean, axis, outward); }) {
      return equation_.outflow(face, mean, axis, outward);
    }
    Scalars beyond = mean;
    if (waves_of_material) std::fill_n(beyond.begin(), variables, 0.0);
    return beyond;
  }

  [[nodiscard]] Scalars point_source(const Scalars& q, std::span<const double> strength) const {
    if constexpr (has_point_source) {
      return equation_.point_source(q, strength);
    }
    Scalars rate{};
    std::copy_n(strength.begin(), std::min<std::size_t>(variables, strength.size()), rate.begin());
    return rate;
  }

 private:
  template <class, int, class>
  friend class Pde;

  static Equation construct(const Constants& constants) {
    if constexpr (std::is_empty_v<Equation>) {
      return {};
    } else {
      return Equation(constants);
    }
  }

  Equation equation_;
  bool source_is_on_ = true;
};

}  // namespace tacet
