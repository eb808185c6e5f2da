#include "scheme/faces.hpp"

#include <algorithm>

namespace tacet {
namespace {

/// What the case says of the points of one boundary face.
struct BoundaryPoints {
  void fill(const Scheme& scheme, const Kernels& kernels, const Cell& cell, int side,
            const Step& step) {
    const Problem& problem = scheme.problem();
    const Boundary& boundary = problem.boundaries[side];
    const Basis& face = kernels.face_basis();
    const auto samples = kernels.boundary_samples();
    const auto position = [&](int point, double depth) {
      Point unit{};
      for (int i = 0; i < face.dimension(); ++i) {
        unit[tangent(axis_of(side), i)] = face.position(point)[i];
      }
      unit[axis_of(side)] = is_upper(side) ? 1 + depth : -depth;
      return scheme.tree().position(cell, unit);
    };

    kinds.assign(face.points(), boundary.kind);
    prescribed.resize(std::max(prescribed.size(), samples.size() * face.points()));
    for (int point = 0; point < face.points(); ++point) {
      if (boundary.varying) {
        kinds[point] = boundary.varying(position(point, 0), step.time + step.dt / 2);
      }
      if (!prescribes(point)) continue;
      const auto& given = kinds[point] == BoundaryKind::exact ? problem.exact : problem.inflow;
      for (int s = 0; s < count(samples); ++s) {
        prescribed[s * face.points() + point] =
            given(position(point, samples[s].depth), step.time + samples[s].time * step.dt);
      }
    }
  }

  [[nodiscard]] bool prescribes(int point) const {
    return kinds[point] == BoundaryKind::exact || kinds[point] == BoundaryKind::inflow;
  }

  std::vector<BoundaryKind> kinds;
  std::vector<State> prescribed;
};

int subfaces(const Kernels& kernels) { return power(3, kernels.face_basis().dimension()); }

}  // namespace

void solve_face(const Scheme& scheme, const Kernels& kernels, const Cluster& cluster,
                const Face& face, FaceSides sides, const double* solution, const Step& step) {
  if (sides.other_flux == nullptr) {
    thread_local Buffer ghost;
    sides.other_flux = ghost.at_least(kernels.sizes().trace);
  }
  if (face.kind == Face::boundary) {
    thread_local BoundaryPoints points;
    points.fill(scheme, kernels, cluster.cells[face.cell], face.side, step);
    kernels.ghost_trace({face.side, solution, sides.own, points.kinds, points.prescribed},
                        sides.other_flux);
    sides.other = sides.other_flux;
  }
  if (!is_upper(face.side)) sides = {sides.other, sides.other_flux, sides.own, sides.own_flux};
  kernels.solve_riemann({axis_of(face.side), sides.own, sides.other, sides.own_flux,
                         sides.other_flux, scheme.tree().inverse_width(face.level)},
                        step.dt);
}

void spread_to_subfaces(const Kernels& kernels, const Records& traces, int coarse, int first_fine) {
  for (int subface = 0; subface < subfaces(kernels); ++subface) {
    kernels.to_subface(subface, traces[coarse], traces[first_fine + subface]);
  }
}

void collect_from_subfaces(const Kernels& kernels, const Records& fluxes, int coarse,
                           int first_fine) {
  std::fill_n(fluxes[coarse], kernels.sizes().flux, 0.0);
  for (int subface = 0; subface < subfaces(kernels); ++subface) {
    kernels.face_basis().add_from_child(subface, fluxes[first_fine + subface],
                                        kernels.sizes().flux_fields, fluxes[coarse]);
  }
}

double boundary_signal_rate(const Scheme& scheme, double time) {
  const Physics& physics = scheme.physics();
  const int nodes = scheme.kernels().basis().points();
  BoundaryPoints points;
  double largest = 0;
  for (int c = 0; c < scheme.clusters(); ++c) {
    const Cluster& cluster = scheme.mesh().cluster(c);
    for (const Face& face : cluster.faces) {
      if (face.kind != Face::boundary) continue;
      points.fill(scheme, scheme.kernels(), cluster.cells[face.cell], face.side, {.time = time});
      const ConstFields solution{scheme.data(c).solution[face.cell], nodes};
      State w = physics.to_primitive(solution.state(0, physics.fields()));  // for its material
      for (int point = 0; point < count(points.kinds); ++point) {
        if (!points.prescribes(point)) continue;
        std::copy_n(points.prescribed[point].begin(), physics.variables(), w.begin());
        const State q = physics.from_primitive(w);
        const Point& inverse_width = scheme.tree().inverse_width(face.level);
        largest = std::max(largest, physics.signal_rate({q.data(), 1}, 1, inverse_width));
      }
    }
  }
  return largest;
}

}  // namespace tacet
