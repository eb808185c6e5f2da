// Where the result for an ideal gas cannot be right. All ranks make every call.
#pragma once

#include "io/case/settings.hpp"
#include "io/messages.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// An equation that starts with a density and a velocity, and has a pressure and a gamma.
struct IdealGas {
  [[nodiscard]] double impedance(const State& w) const {
    return std::sqrt(gamma * w[0] * w[pressure]);
  }
  [[nodiscard]] double entropy(const State& w) const { return w[pressure] / std::pow(w[0], gamma); }

  int pressure;
  double gamma;
};

/// An outflow side forgets the pressure beyond it. These warn of that before a run, and after it.
void warn_of_open_box(const Settings& settings, const IdealGas& gas, Warnings& warnings);
void review_open_sides(const Scheme& scheme, const IdealGas& gas, Warnings& warnings);

/// No gas can fall below the least entropy that it starts with or is given. One that does has lost
/// its heat to the errors of a far larger energy.
void review_entropy(const Scheme& scheme, const IdealGas& gas, Warnings& warnings);

}  // namespace tacet
