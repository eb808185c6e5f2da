// What the initial field and the sides say of a plasma. Its field starts at the variable `field`,
// and its velocity at 1.
#pragma once

#include "io/case/settings.hpp"
#include "io/messages.hpp"
#include "physics/fluid.hpp"
#include "state/scheme.hpp"
namespace tacet {

double field_square(const State& w, int field);

/// The centres of an even lattice, which has the symmetries of the box.
std::vector<Point> lattice_in(const Domain& domain);

/// The slowest velocity within the range of those that carry a field, along each axis. It is 0
/// where a wall sets the frame.
std::vector<double> drift_of_field(const Problem& problem, int field);

/// A field may lie in a plane of symmetry, or cross it at right angles. The initial one tells
/// which.
void set_field_in_mirror(Problem& problem, int field, int cleaner, int side);

/// Whether the gas somewhere has less than a tenth of the field's pressure.
bool has_strong_field(const Problem& problem, const Fluid& plasma);

/// Of a curved field at rest, whose error will spoil the gas before the run ends. All ranks call
/// this.
void warn_of_equilibrium(const Settings& settings, const Discretisation& method, const Mesh& mesh,
                         Warnings& warnings);

/// Of one that has not stayed at rest. All ranks call this.
void review_equilibrium(const Scheme& scheme, Warnings& warnings);

}  // namespace tacet
