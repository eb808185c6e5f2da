#pragma once

#include "tacet/equation.hpp"

namespace tacet {

/// What other waves than sound add on a face.
template <class Real>
struct OfOtherWaves {
  Real jump_of_pressure = Real(0.0);
  Real share_of_gas = Real(1.0);  ///< In the square of the speed of compression.
  Real impedance = Real(0.0);     ///< With which they damp the shear already.
};

/// The flux that damps jumps of the entropy, and of the velocity along a face, as fast as sound
/// would. An upwind flux damps them only at the speed of the flow, and so leaves a slow eddy's
/// polynomials rough.
///
/// A jump that comes with no sound at all is a true contact or shear layer, and is spared. So is a
/// shock, whose neighbours would only be troubled. The states are primitives: the density, the
/// velocity, and the pressure at `Energy`.
template <int Energy, class State, class Real>
State damping_of_slow_waves(const State& left, const State& right, int axis, Real speed,
                            const OfOtherWaves<Real>& others = {}) {
  constexpr double weight_of_sound = 1e4;  // it counts from 1% of the other jumps to 1% of rho c^2
  const Real impedance = speed * min(left[0], right[0]);
  const Real pressure = right[Energy] - left[Energy] + others.jump_of_pressure;
  State jump;  // as pressures
  jump[0] = speed * speed * (right[0] - left[0]) - others.share_of_gas * pressure;
  Real slow = jump[0] * jump[0];
  for (int i = 1; i < Energy; ++i) {
    jump[i] = (i == 1 + axis ? impedance : max(impedance - others.impedance, Real(0.0))) *
              (right[i] - left[i]);
    if (i != 1 + axis) slow += jump[i] * jump[i];
  }
  const Real sound = weight_of_sound * (jump[1 + axis] * jump[1 + axis] + pressure * pressure);
  const Real stiffness = impedance * speed * impedance * speed;
  const Real share_over_speed =
      -0.5 * sound * stiffness / (speed * (sound + slow) * (stiffness + sound) + 1e-300);
  const Real share = share_over_speed * speed;
  State f;
  f.fill(Real(0.0));
  f[0] = share_over_speed * jump[0];
  for (int i = 1; i < Energy; ++i) {
    const Real velocity = 0.5 * (left[i] + right[i]);
    const Real stress = i == 1 + axis ? Real(0.0) : share * jump[i];
    f[i] = velocity * f[0] + stress;
    f[Energy] += velocity * (0.5 * velocity * f[0] + stress);
  }
  return f;
}

}  // namespace tacet
