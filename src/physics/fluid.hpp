#pragma once

#include <algorithm>
#include <optional>

#include "io/case/settings.hpp"

namespace tacet {

/// Where euler and mhd keep their variables, in any of their variants. The density comes first, and
/// then the velocity.
struct Fluid {
  static constexpr int velocity = 1;

  /// Empty for any other equation.
  static std::optional<Fluid> of(const Settings& settings) {
    const Description& names = settings.physics->names();
    const auto place = [&](const char* name) {
      const auto found = std::ranges::find(names.primitive, name) - names.primitive.begin();
      return found < settings.physics->first_passive() ? static_cast<int>(found) : -1;
    };
    if ((names.name != "euler" && names.name != "mhd") || place("velocity_x") != velocity)
      return std::nullopt;
    const bool is_isothermal = place("pressure") < 0;
    const double constant = settings.constants.at(is_isothermal ? "sound_speed" : "gamma")[0];
    return Fluid{count(components_of("velocity", names.primitive)), place("pressure"),
                 place("magnetic_x"), is_isothermal ? constant * constant : 1,
                 is_isothermal ? 1 : constant};
  }

  /// The same, but it refuses a key that the equation cannot have.
  static Fluid needed_by(const Entry& key, const Settings& settings) {
    const std::optional<Fluid> fluid = of(settings);
    if (!fluid)
      key.fail("this needs a gas, and " + settings.physics->names().name +
               " is none. Take it out, or use euler or mhd.");
    return *fluid;
  }

  /// For a key whose term acts within the steps.
  static void require_ladder(const Entry& key, const Settings& settings) {
    if (settings.scheme.method == Method::ader_dg &&
        settings.scheme.ader.predictor == Predictor::picard)
      key.fail("the predictor picard knows no such term. Use scheme.predictor = ladder.");
  }

  [[nodiscard]] bool has_energy() const { return energy >= 0; }
  [[nodiscard]] bool has_field() const { return field >= 0; }

  /// The primitive that the pressure is `pressure_factor` times.
  [[nodiscard]] int pressure() const { return std::max(energy, 0); }

  int velocities;
  int energy;  ///< Or -1,
  int field;   ///< and this too. It has three components.
  double pressure_factor;
  double gamma;
};

}  // namespace tacet
