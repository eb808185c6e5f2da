#pragma once

#include "state/scheme.hpp"

namespace tacet {

/// Primitives with the material of a place after them.
State with_material(const Problem& problem, const Physics& physics, State primitive,
                    const Point& x);

/// Gives a cluster its initial data. Throws an `InputError` where they are not physical.
void initialise(Scheme& scheme, int cluster);

/// Throws as `initialise` would at one place.
void require_physical(const Problem& problem, const Physics& physics, const Point& x);

/// Throws as `initialise` would, but keeps only each cell's signal rate.
void check_initial_cells(const Problem& problem, const Discretisation& method,
                         const Spacetree& tree, std::span<const Cell> cells, double* rates);

/// Takes the material of a cell's `values` afresh from the case, and leaves the variables alone.
void renew_material(const Scheme& scheme, const Cell& cell, const Basis& basis, double* values);

/// A pressure of 0 could pass for positive in the conserved state, by round-off.
bool is_positive(const Physics& physics, const State& primitive);

}  // namespace tacet
