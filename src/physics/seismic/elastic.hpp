// Isotropic elastic waves in velocity v and stress s:
//
//   rho v_t = div s,    s_t = lambda (div v) I + mu (grad v + grad v^T).
//
// A node stores its momentum and strain, from which its own material gives v and s. That makes
// the scheme lose energy, and never gain it, wherever the material jumps, even inside a cell.
#pragma once

#include <numeric>

#include "tacet/equation.hpp"

namespace tacet {

template <int Dim>
struct Elastic {
  static constexpr int variables = Dim + Dim * (Dim + 1) / 2;
  static constexpr int parameters = 3;
  static constexpr bool linear = true;
  static constexpr bool waves_of_material = true;
  static constexpr int first_strain = Dim;
  static constexpr int buoyancy = variables;    // 1 / rho; rho, among the primitives
  static constexpr int lambda = variables + 1;  // cp
  static constexpr int mu = variables + 2;      // cs

  /// The place of a tensor's entry: xx, yy, zz, then xy, xz, yz. Shear strains are doubled.
  static constexpr int entry(int i, int j) { return i == j ? Dim + i : 2 * Dim + i + j - 1; }

  static constexpr bool flows(int variable, int axis) {
    for (int i = 0; i < Dim; ++i) {
      if (variable == i || variable == entry(i, axis)) return true;
    }
    return false;
  }

  static std::vector<std::string> tensor(const std::string& name) {
    if (Dim == 2) return {name + "_xx", name + "_yy", name + "_xy"};
    return {name + "_xx", name + "_yy", name + "_zz", name + "_xy", name + "_xz", name + "_yz"};
  }

  static Description describe() {
    return {.name = "elastic",
            .summary = "seismic waves in velocity and stress, in solids and fluids",
            .conserved = with_components({}, "momentum", Dim, tensor("strain")),
            .primitive = with_components({}, "velocity", Dim, tensor("stress")),
            .material = {"density", "cp", "cs"},
            .point_source = {{"force", std::vector<double>(Dim), "a force"},
                             {"moment", std::vector<double>(variables - Dim), "a moment rate"}},
            .physical = "the material needs density > 0, cs >= 0 and a positive bulk modulus",
            .flux_flops = Dim == 2 ? 17 : 32};
  }

  template <class State>
  [[nodiscard]] State to_primitive(State q) const {
    auto dilatation = q[Dim];
    for (int i = 1; i < Dim; ++i) dilatation += q[Dim + i];
    for (int i = 0; i < Dim; ++i) {
      q[i] *= q[buoyancy];
      q[Dim + i] = q[lambda] * dilatation + 2.0 * q[mu] * q[Dim + i];
    }
    for (int i = 2 * Dim; i < variables; ++i) q[i] *= q[mu];
    q[lambda] = sqrt((q[lambda] + 2.0 * q[mu]) * q[buoyancy]);
    q[mu] = sqrt(q[mu] * q[buoyancy]);
    q[buoyancy] = 1.0 / q[buoyancy];
    return q;
  }

  template <class State>
  [[nodiscard]] State from_primitive(State w) const {
    const auto rho = w[buoyancy];
    w[buoyancy] = 1.0 / rho;
    w[mu] = rho * w[mu] * abs(w[mu]);  // keeps a wrong sign for `least_positive` to find
    w[lambda] = rho * w[lambda] * abs(w[lambda]) - 2.0 * w[mu];
    // 1 / mu, but 0 in a fluid, which holds no shear.
    const auto compliance = w[mu] / (w[mu] * w[mu] + tiny);
    auto mean_stress = w[Dim];
    for (int i = 1; i < Dim; ++i) mean_stress += w[Dim + i];
    mean_stress *= 1.0 / Dim;
    const auto mean_strain = mean_stress / (double{Dim} * w[lambda] + 2.0 * w[mu]);
    for (int i = 0; i < Dim; ++i) {
      w[i] *= rho;
      w[Dim + i] = mean_strain + 0.5 * compliance * (w[Dim + i] - mean_stress);
    }
    for (int i = 2 * Dim; i < variables; ++i) w[i] *= compliance;
    return w;
  }

  template <class State>
  [[nodiscard]] State flux(const State& q, int axis) const {
    const State w = to_primitive(q);
    State f;
    f.fill(typename State::value_type(0.0));
    for (int i = 0; i < Dim; ++i) {
      f[i] = -w[entry(i, axis)];
      f[entry(i, axis)] = -w[i];
    }
    return f;
  }

  template <class State>
  [[nodiscard]] auto wave_speed(const State& q, int /*axis*/) const {
    return to_primitive(q)[lambda];
  }

  /// A bound on the eigenvalues of the sum over the axes of |A| / h, which is what upwinding damps
  /// by. A P wave along one axis is in part a slower wave along the others.
  template <class State>
  [[nodiscard]] auto signal_rate(const State& q, std::span<const double> inverse_width) const {
    const State w = to_primitive(q);
    const double most = *std::ranges::max_element(inverse_width);
    const double others = std::accumulate(inverse_width.begin(), inverse_width.end(), -most);
    return most * w[lambda] + others * max(w[mu], w[lambda] - 2.0 * w[mu] * w[mu] / w[lambda]);
  }

  template <class State>
  [[nodiscard]] auto least_positive(const State& q) const {
    return min(min(q[buoyancy], q[mu] + tiny), double{Dim} * q[lambda] + 2.0 * q[mu]);
  }

  template <class State>
  [[nodiscard]] auto energy_of(const State& q) const {
    const State w = to_primitive(q);
    auto twice = q[0] * w[0];
    for (int v = 1; v < variables; ++v) twice += q[v] * w[v];
    return 0.5 * twice;
  }

  /// Those of a P wave as strong as the strongest.
  template <class State>
  [[nodiscard]] State scale(State near, const State& anywhere) const {
    const double impedance = wave_speed(near, 0) / near[buoyancy];
    double size = 0;
    for (int v = 0; v < variables; ++v) size = max(size, anywhere[v] * (v < Dim ? 1 : impedance));
    for (int v = 0; v < variables; ++v) near[v] = v < Dim ? size : size / impedance;
    return near;
  }

  /// The upwind flux: the traction and velocity that both sides agree on, given their impedances.
  template <class State>
  [[nodiscard]] State riemann(const State& left, const State& f_left, const State& right,
                              const State& f_right, int axis) const {
    State f = f_left;
    for (int i = 0; i < Dim; ++i) {
      const auto impedance = [&](const State& q) {
        return sqrt((i == axis ? q[lambda] + 2.0 * q[mu] : q[mu]) * (1.0 / q[buoyancy])) + tiny;
      };
      const auto z_left = impedance(left);
      const auto z_right = impedance(right);
      const auto share = 1.0 / (z_left + z_right);
      const int v = entry(i, axis);
      auto jump = f_right[i] - f_left[i];
      // Between two fluids, a turned frame has round-off for a shear, and no impedance against it.
      if (i != axis) jump *= min((z_left + z_right - 2 * tiny) * (1 / tiny), decltype(jump)(1.0));
      f[i] =
          (z_right * (f_left[i] + z_left * (f_right[v] - f_left[v])) + z_left * f_right[i]) * share;
      f[v] = (z_left * f_left[v] + z_right * f_right[v] + jump) * share;
    }
    return f;
  }

  /// A rigid wall.
  template <class State>
  [[nodiscard]] State wall(State q, int /*axis*/) const {
    for (int i = 0; i < Dim; ++i) q[i] = -q[i];
    return q;
  }

  template <class State>
  [[nodiscard]] State free_surface(State q, int /*axis*/) const {
    for (int i = Dim; i < variables; ++i) q[i] = -q[i];
    return q;
  }

  /// Absorbing: the same material, at rest.
  template <class State>
  [[nodiscard]] State outflow(State face, const State& /*mean*/, int /*axis*/,
                              double /*outward*/) const {
    std::fill_n(face.begin(), variables, 0.0);
    return face;
  }

  /// A force accelerates, and a moment rate is taken from the stress rate.
  template <class State>
  [[nodiscard]] State point_source(const State& q, std::span<const double> strength) const {
    State w = to_primitive(q);
    for (int i = 0; i < Dim; ++i) w[i] = strength[i] * q[buoyancy];
    for (int i = Dim; i < variables; ++i) w[i] = -strength[i];
    return from_primitive(w);
  }

  static constexpr double tiny = 1e-100;
};

}  // namespace tacet
