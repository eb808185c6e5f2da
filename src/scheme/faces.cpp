#include "scheme/faces.hpp"

#include <algorithm>

#include "scheme/boundaries.hpp"

namespace tacet {
namespace {

int subfaces(const Kernels& kernels) { return power(3, kernels.face_basis().dimension()); }

}  // namespace

void solve_face(const Site& site, const Kernels& kernels, const Face& face, FaceSide own,
                FaceSide other, const double* solution, const Step& step) {
  if (face.kind == Face::boundary) return solve_boundary(site, kernels, face, step, solution, own);
  if (other.flux == nullptr) {
    thread_local Buffer unused;
    other.flux = unused.at_least(kernels.sizes().flux);
  }
  const int axis = axis_of(face.side);
  std::array inverse_width{own.projected ? 0 : site.inverse_width(face.cell)[axis],
                           other.projected ? 0 : site.tree.inverse_width(face.other_level)[axis]};
  if (!is_upper(face.side)) {
    std::swap(own, other);
    std::swap(inverse_width[0], inverse_width[1]);
  }
  kernels.solve_riemann({axis,
                         own.trace,
                         other.trace,
                         own.flux,
                         other.flux,
                         inverse_width,
                         {own.jumps, other.jumps},
                         {own.age, other.age}},
                        step.dt);
}

void spread_to_subfaces(const Kernels& kernels, Rows& traces, int coarse, int first_fine) {
  for (int subface = 0; subface < subfaces(kernels); ++subface) {
    kernels.to_subface(subface, traces[coarse], traces[first_fine + subface]);
  }
}

void collect_from_subfaces(const Kernels& kernels, Rows& fluxes, int coarse, int first_fine) {
  std::fill_n(fluxes[coarse], kernels.sizes().flux, 0.0);
  for (int subface = 0; subface < subfaces(kernels); ++subface) {
    kernels.face_basis().add_from_child(subface, fluxes[first_fine + subface],
                                        kernels.sizes().flux_fields, fluxes[coarse]);
  }
}

}  // namespace tacet
