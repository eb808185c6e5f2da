#include "scheme/corrector.hpp"

#include <algorithm>

#include "scheme/detector.hpp"
#include "scheme/faces.hpp"
#include "scheme/halves.hpp"
#include "scheme/limiter.hpp"
#include "scheme/survey.hpp"

namespace tacet {

double solve_riemann(const Site& site, std::span<const Face> faces, const Step& step,
                     const Solution& solution, const HullsIn& neighbours, Hull& hull) {
  const int m = site.physics().variables();
  const bool limiting = site.limiting();
  const auto side_of = [&](int cell, int slot) {
    return FaceSide{hull.traces[slot], hull.fluxes[slot], false,
                    limiting ? hull.jumps[cell] : nullptr};
  };
  for (const Face& face : faces) {
    if (face.pace == Pace::faster) {
      solve_halves(site, face, step, neighbours, hull);
      continue;
    }
    const FaceSide own = side_of(face.cell, face.slot);
    FaceSide other;
    if (face.kind == Face::inner) {
      other = side_of(face.other, face.other_slot);
      if (limiting) merge_bounds(solution.bounds[face.other], m, hull.allowed[face.cell]);
      if (limiting) merge_bounds(solution.bounds[face.cell], m, hull.allowed[face.other]);
    } else if (face.kind == Face::border) {
      other.trace = neighbours[face].data();
      other.age = step.half(face.pace) * step.dt;
      if (limiting) merge_bounds(other.trace + hull.traces.stride(), m, hull.allowed[face.cell]);
    }
    solve_face(site, site.kernels(), face, own, other, solution.values[face.cell], step);
  }
  return site.method.flops().solve_riemann * count(faces) / site.tree.dimension();
}

double integrate_face(const Site& site, CellRange cells, const Step& step, Hull& hull,
                      Update& update) {
  const int sides = site.tree.sides();
  for (int cell = cells.first; cell < cells.last; ++cell) {
    site.cluster.for_each_hanging_side(site.tree, cell, [&](int coarse, int fine) {
      collect_from_subfaces(site.kernels(), hull.fluxes, coarse, fine);
    });
    site.kernels().integrate_face(hull.fluxes[cell * sides], hull.fluxes.stride(),
                                  site.inverse_width(cell), step.dt, update.values[cell]);
  }
  return site.method.flops().integrate_face * cells.size();
}

double take_update(const Site& site, CellRange cells, const Update& update, const Hull& hull,
                   Solution& solution, Patches* patches) {
  for (int cell = cells.first; cell < cells.last; ++cell) {
    const double* candidate = update.values[cell];
    survey(site, cell, candidate, solution);
    if (patches != nullptr && !is_admissible(site, cell, candidate, hull, solution, *patches)) {
      mark_troubled(site, cell, *patches);
      continue;
    }
    std::copy_n(candidate, update.values.stride(), solution.values[cell]);
    if (patches != nullptr) patches->status[cell].subcells = {};
  }
  return site.method.flops().update * cells.size();
}

double close_update(const Site& site, const Step& step, Solution& solution, Patches* patches,
                    VerdictsOut& verdicts) {
  if (patches != nullptr) return announce_troubled(site, solution, *patches, verdicts);
  close_step(site, step, patches, solution);
  return 0;
}

}  // namespace tacet
