#pragma once

#include <gtest/gtest.h>

#include <array>
#include <random>

namespace tacet::testing {

/// What the primitive form does to the conserved variables must be the change of the flux. It may
/// leave out terms with the `artificial` variable, and with the slope of the `normal_field`.
template <class Equation>
void expect_primitive_form_of_flux(const Equation& equation, int axis, int artificial = -1,
                                   int normal_field = -1) {
  using State = std::array<double, Equation::variables>;
  std::mt19937 random(axis);
  std::uniform_real_distribution number(-2.0, 2.0);
  for (int draw = 0; draw < 20; ++draw) {
    State w;
    State slope;
    for (int v = 0; v < Equation::variables; ++v) {
      const bool is_positive = v == Equation::density || v == Equation::energy;
      w[v] = v == artificial ? 0 : number(random) + (is_positive ? 2.5 : 0);
      slope[v] = v == normal_field ? 0 : number(random);
    }
    constexpr double nudge = 1e-6;
    const auto moved = [&](const State& along, double length) {
      State other = w;
      for (int v = 0; v < Equation::variables; ++v) other[v] += length * along[v];
      return equation.from_primitive(other);
    };
    const State term = equation.primitive_form(w, slope, axis);
    for (int v = 0; v < Equation::variables; ++v) {
      const double of_flux = equation.flux(moved(slope, nudge), axis)[v] -
                             equation.flux(moved(slope, -nudge), axis)[v];
      EXPECT_NEAR(moved(term, nudge)[v] - moved(term, -nudge)[v], of_flux, 1e-6 * nudge)
          << "variable " << v << " along axis " << axis;
    }
  }
}

}  // namespace tacet::testing
