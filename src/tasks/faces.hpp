// What the DG tasks and the limiter do alike on faces.
#pragma once

#include "state/context.hpp"

namespace tacet {

/// The face state on one side of a face, and where its flux goes.
struct FaceSide {
  const double* face_state = nullptr;  ///< Left out beyond a boundary.
  double* flux = nullptr;              ///< Left out where that side solves for itself.
  bool projected = false;              ///< It comes from `Subcells::project_face`.
  double* jumps = nullptr;             ///< As in `FaceArrays`,
  double age = 0;                      ///< and this too.
};

/// For a face that is not on the boundary.
void describe_face(const Context& context, const Kernels& kernels, const Face& face,
                   const FaceSide& own, const FaceSide& other, FaceArrays& arrays);

/// Solves one Riemann problem. On a boundary, the other side is made from the cell's `solution`.
void solve_face(const Context& context, const Kernels& kernels, const Face& face,
                const FaceSide& own, const FaceSide& other, const double* solution,
                const Step& step);

/// Interpolates a coarse face state to the records of its subfaces.
void spread_to_subfaces(const Kernels& kernels, Rows& states, int coarse, int first_fine);

/// Replaces a coarse flux by the projection of those of its subfaces, which loses nothing.
void collect_from_subfaces(const Kernels& kernels, const Shape& shape, Rows& fluxes, int coarse,
                           int first_fine);

/// Finds the flux of a face, given its cell's `solution` and its `own` side.
void solve_boundary(const Context& context, const Kernels& kernels, const Face& on_boundary,
                    const Step& step, const double* solution, const FaceSide& own);

/// What this rank's boundaries prescribe at one time.
struct Inflow {
  double signal_rate = 0;  ///< As in `Tally`. What flows in may be faster than anything inside.
  double power = 0;        ///< For a linear PDE: a bound on the `Physics::energy` that enters.
};

/// Throws an `InputError` if a state is not physical. Raises the `rates` of the cells, if given, to
/// those of what flows into them.
Inflow survey_boundaries(const Problem& problem, const Kernels& kernels, const Mesh& mesh,
                         double time, std::span<double> rates = {});

}  // namespace tacet
