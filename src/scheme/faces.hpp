// What the DG tasks and the limiter do alike on faces.
#pragma once

#include "scheme/scheme.hpp"

namespace tacet {

/// The traces on both sides of a face, and where their fluxes go.
struct FaceSides {
  const double* own;
  double* own_flux;
  const double* other = nullptr;  ///< Left out on a boundary.
  double* other_flux = nullptr;   ///< Left out where the other side solves for itself.
};

/// Solves one Riemann problem. On a boundary, the other side is made from the cell's `solution`.
void solve_face(const Scheme& scheme, const Kernels& kernels, const Cluster& cluster,
                const Face& face, FaceSides sides, const double* solution, const Step& step);

/// Interpolates a coarse trace to the records of its subfaces.
void spread_to_subfaces(const Kernels& kernels, const Records& traces, int coarse, int first_fine);

/// Replaces a coarse flux by the projection of those of its subfaces, which loses nothing.
void collect_from_subfaces(const Kernels& kernels, const Records& fluxes, int coarse,
                           int first_fine);

/// The largest signal rate of the states that this rank's boundaries prescribe at a time, since
/// what flows in may be faster than anything inside. Throws an `InputError` if one is not physical.
enum class Sampling { every_point, one_point_a_face };
double boundary_signal_rate(const Problem& problem, const Kernels& kernels, const Mesh& mesh,
                            double time, Sampling sampling);

}  // namespace tacet
