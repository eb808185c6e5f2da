#pragma once

#include "physics/transport/medium.hpp"

namespace tacet {

/// What a side holds at one point, as a mean over the step.
struct HeldValues {
  std::array<std::optional<double>, 9> primitives;  ///< Of the gas.
  std::optional<double> temperature;
};

HeldValues values_held(const Medium& medium, const Physics& physics,
                       std::span<const BoundarySample> samples, const BoundaryArrays& boundary,
                       int point);

}  // namespace tacet
