#pragma once

#include <cmath>

namespace tacet::testing {

struct Gas {
  double density;
  double velocity;
  double pressure;

  [[nodiscard]] Gas mirrored() const { return {density, -velocity, pressure}; }
};

/// The exact solution of a Riemann problem for an ideal gas with gamma = 1.4.
class ExactRiemann {
 public:
  ExactRiemann(const Gas& left, const Gas& right) : left_(left), right_(right) {
    double low = 0;
    double high = 1e7;
    for (int i = 0; i < 200; ++i) {
      star_pressure = (low + high) / 2;
      (slowing(left) + slowing(right) + right.velocity - left.velocity > 0 ? high : low) =
          star_pressure;
    }
    star_velocity = left.velocity - slowing(left);
  }

  /// On the ray x / t = speed.
  [[nodiscard]] Gas at(double speed) const {
    return speed < star_velocity
               ? left_of_contact(left_, star_velocity, speed)
               : left_of_contact(right_.mirrored(), -star_velocity, -speed).mirrored();
  }

  double star_pressure = 0;
  double star_velocity = 0;

 private:
  static double sound(const Gas& gas) { return std::sqrt(1.4 * gas.pressure / gas.density); }

  /// What the wave that brings a gas to the star pressure takes from its velocity.
  [[nodiscard]] double slowing(const Gas& gas) const {
    if (star_pressure <= gas.pressure)
      return 5 * sound(gas) * (std::pow(star_pressure / gas.pressure, 1.0 / 7) - 1);
    return (star_pressure - gas.pressure) /
           std::sqrt(1.2 * gas.density * (star_pressure + gas.pressure / 6));
  }

  [[nodiscard]] Gas left_of_contact(const Gas& gas, double contact, double speed) const {
    const double ratio = star_pressure / gas.pressure;
    if (ratio > 1) {
      if (speed < gas.velocity - sound(gas) * std::sqrt((6 * ratio + 1) / 7)) return gas;
      return {gas.density * (6 * ratio + 1) / (ratio + 6), contact, star_pressure};
    }
    const double in_fan = (5 * sound(gas) + gas.velocity - speed) / (6 * sound(gas));
    const double c = std::fmin(1, std::fmax(std::pow(ratio, 1.0 / 7), in_fan));
    return {gas.density * std::pow(c, 5), gas.velocity + 5 * sound(gas) * (1 - c),
            gas.pressure * std::pow(c, 7)};
  }

  Gas left_;
  Gas right_;
};

}  // namespace tacet::testing
