#include "tasks/halves.hpp"

#include "tasks/faces.hpp"
#include "tasks/limiter.hpp"
#include "tasks/predictor.hpp"

namespace tacet {
namespace {

/// The state on a face, from that on the side of its cell.
void take_face_state(const Context& context, const Kernels& kernels, const Face& face,
                     const double* of_side, double* face_state) {
  const int first_fine =
      context.cluster.first_subface[face.cell * context.tree.sides() + face.side];
  if (first_fine >= 0) return kernels.to_subface(face.slot - first_fine, of_side, face_state);
  std::copy_n(of_side, kernels.sizes().face, face_state);
}

/// The second half is what the mean over the step leaves. Finite volumes have one face state for
/// both.
void fill_halves(const Context& context, const Face& face, ConstFields first_half, Hull& hull) {
  const Kernels& kernels = context.kernels();
  const double* whole = hull.states[face.cell * context.tree.sides() + face.side];
  const double* first = kernels.basis().is_polynomial() ? first_half[face.side] : whole;
  thread_local Buffer scratch;
  double* second = scratch.at_least(kernels.sizes().face);
  for (int i = 0; i < kernels.sizes().face; ++i) second[i] = 2 * whole[i] - first[i];
  double* record = hull.halves[context.cluster.split_number(face)];
  for (const double* half : std::array<const double*, 2>{first, second}) {
    take_face_state(context, kernels, face, half, record);
    std::ranges::copy(hull.allowed.span(face.cell, 1), record + hull.states.stride());
    record += context.method.border_record();
  }
}

void add_subcells(const Context& context, const Face& face, const Step& step,
                  const Solution& solution, const Patches& patches, double* record) {
  const int points = context.kernels().face_basis().points();
  const int half = context.method.border_record();
  const double* subcells = patches.subcells(face.cell);
  const bool needed = subcells != nullptr ||
                      !context.physics().physical({record, points}, points) ||
                      !context.physics().physical({record + half, points}, points);
  double* face_state = record + 2 * half;
  face_state[context.method.subcell_face()] = needed ? 1 : 0;
  if (!needed) return;

  const Kernels& finite_volumes = context.method.limiter()->kernels();
  thread_local Buffer projected;
  thread_local Records sides;
  sides.reshape(context.tree.sides(), finite_volumes.sizes().face);
  if (subcells == nullptr) {
    project_to_subcells(context, face.cell, solution.values[face.cell],
                        projected.at_least(finite_volumes.sizes().volume));
    subcells = projected.data();
  }
  CellArrays arrays{.solution = subcells, .hull = sides[0]};
  context.place(face.cell, step.time, step.dt, arrays);
  finite_volumes.extrapolate({&arrays, 1}, nullptr);
  take_face_state(context, finite_volumes, face, sides[face.side], face_state);
}

void solve_half(const Context& context, const Face& face, const Step& step, int half,
                const HullsIn& neighbours, const Hull& hull, FaceSide own) {
  own.face_state =
      hull.halves[context.cluster.split_number(face)] + half * context.method.border_record();
  own.age = half * step.dt / 2;
  solve_face(context, context.kernels(), face, own, {neighbours.of_half(face, half).data()},
             nullptr, step.piece(half, 2));
}

void take_mean(const double* second, int size, double* first) {
  for (int i = 0; i < size; ++i) first[i] = 0.5 * (first[i] + second[i]);
}

}  // namespace

double publish_halves(const Context& context, const Step& step, const Solution& solution,
                      const Patches& patches, Hull& hull, HullsOut& borders) {
  const std::span<const int> cells = context.cluster.split_cells;
  const int sides = context.tree.sides();
  thread_local Records first_half;
  double flops = 0;
  for (int first = 0; first < count(cells); first += lane_count) {
    const auto batch = cells.subspan(first, std::min(lane_count, count(cells) - first));
    first_half.reshape(lane_count * sides, context.kernels().sizes().face);
    if (context.kernels().basis().is_polynomial())
      flops += predict_faces(context, batch, step.piece(0, 2), solution, first_half);
    for (int lane = 0; lane < count(batch); ++lane) {
      for (const Face& face : context.cluster.first_touched_by({batch[lane], batch[lane] + 1})) {
        if (face.pace != Pace::faster) continue;
        const int number = context.cluster.split_number(face);
        fill_halves(context, face, {first_half[lane * sides], first_half.stride()}, hull);
        if (patches) add_subcells(context, face, step, solution, patches, hull.halves[number]);
        std::ranges::copy(hull.halves.span(number, 1), borders[face]);
      }
    }
  }
  return flops;
}

void solve_halves(const Context& context, const Face& face, const Step& step,
                  const HullsIn& neighbours, Hull& hull) {
  thread_local Buffer scratch;
  const int size = context.kernels().sizes().flux;
  const std::array fluxes{hull.fluxes[face.slot], scratch.at_least(size)};
  for (const int half : {0, 1}) {
    solve_half(
        context, face, step, half, neighbours, hull,
        {.flux = fluxes[half], .jumps = context.limiting() ? hull.jumps[face.cell] : nullptr});
    if (context.limiting())
      merge_bounds(&neighbours.of_half(face, half)[hull.states.stride()],
                   context.physics().variables(), hull.allowed[face.cell]);
  }
  take_mean(fluxes[1], size, fluxes[0]);
}

void solve_halves_on_subcells(const Context& context, const Face& face, const Step& step,
                              const HullsIn& neighbours, const TroubledHalves& troubled,
                              const Hull& hull, double* flux) {
  const Subcells& limiter = *context.method.limiter();
  const double* record = hull.halves[context.cluster.split_number(face)];
  const double* subcells = context.method.subcells_in(record);
  thread_local Records scratch;
  scratch.reshape(3, limiter.kernels().sizes().face);
  const std::array fluxes{flux, scratch[2]};
  for (const int half : {0, 1}) {
    if (subcells == nullptr && troubled[half] == nullptr) {
      solve_half(context, face, step, half, neighbours, hull, {.flux = scratch[0]});
      std::fill_n(fluxes[half], limiter.kernels().sizes().flux, 0.0);
      limiter.project_flux(context.shape(face), scratch[0], fluxes[half]);
      continue;
    }
    const auto side_of = [&](const double* own_subcells, const double* polynomial, double* room) {
      if (own_subcells != nullptr) return FaceSide{own_subcells};
      limiter.project_face(context.shape(face), polynomial, room);
      return FaceSide{.face_state = room, .projected = true};
    };
    FaceSide own = side_of(subcells, record + half * context.method.border_record(), scratch[0]);
    own.flux = fluxes[half];
    own.age = half * step.dt / 2;
    solve_face(context, limiter.kernels(), face, own,
               side_of(troubled[half], neighbours.of_half(face, half).data(), scratch[1]), nullptr,
               step.piece(half, 2));
  }
  take_mean(fluxes[1], limiter.kernels().sizes().flux, flux);
}

}  // namespace tacet
