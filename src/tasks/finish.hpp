#pragma once

#include "physics/mhd/divergence.hpp"
#include "state/context.hpp"

namespace tacet {

/// What some equations need after the fluxes of a step, on a polynomial or on subcells.
inline void finish_step(const Context& context, int cell, const Basis& basis, double dt,
                        double* values) {
  const Physics& physics = context.physics();
  if (physics.traits().divergence_cleaner >= 0)
    fade_cleaner(physics, basis, context.inverse_width(cell), dt, values);
}

}  // namespace tacet
