#include "tasks/faces.hpp"

namespace tacet {
namespace {

int subfaces(const Kernels& kernels) { return power(3, kernels.face_basis().dimension()); }

}  // namespace

void describe_face(const Context& context, const Kernels& kernels, const Face& face,
                   const FaceSide& own, const FaceSide& other, FaceArrays& arrays) {
  thread_local Buffer unused;
  const auto describe = [&](int end, const FaceSide& side, int level) {
    arrays.states[end] = side.face_state;
    arrays.fluxes[end] = side.flux != nullptr ? side.flux : unused.at_least(kernels.sizes().flux);
    arrays.jumps[end] = side.jumps;
    arrays.inverse_width[end] =
        side.projected ? 0 : context.tree.inverse_width(level)[axis_of(face.side)];
    arrays.age[end] = side.age;
  };
  const int own_end = is_upper(face.side) ? 0 : 1;
  describe(own_end, own, context.cluster.cells[face.cell].level);
  describe(1 - own_end, other, face.other_level);
}

void solve_face(const Context& context, const Kernels& kernels, const Face& face,
                const FaceSide& own, const FaceSide& other, const double* solution,
                const Step& step) {
  if (face.kind == Face::boundary)
    return solve_boundary(context, kernels, face, step, solution, own);
  FaceArrays arrays;
  describe_face(context, kernels, face, own, other, arrays);
  kernels.solve_riemann(axis_of(face.side), {&arrays, 1}, step.dt);
}

void spread_to_subfaces(const Kernels& kernels, Rows& states, int coarse, int first_fine) {
  for (int subface = 0; subface < subfaces(kernels); ++subface)
    kernels.to_subface(subface, states[coarse], states[first_fine + subface]);
}

void collect_from_subfaces(const Kernels& kernels, const Shape& shape, Rows& fluxes, int coarse,
                           int first_fine) {
  std::fill_n(fluxes[coarse], kernels.sizes().flux, 0.0);
  for (int subface = 0; subface < subfaces(kernels); ++subface) {
    kernels.face_basis().add_from_child(subface, fluxes[first_fine + subface],
                                        kernels.sizes().flux_fields, fluxes[coarse]);
  }
  if (shape.is_plain()) return;
  const std::array<const double*, 3> thirds{fluxes[first_fine], fluxes[first_fine + 1],
                                            fluxes[first_fine + 2]};
  shape.keep_totals_of_children(kernels.face_basis(), thirds, kernels.physics().variables(),
                                fluxes[coarse]);
}

}  // namespace tacet
