#include "tasks/limiter.hpp"

#include "state/survey.hpp"
#include "support/stopwatch.hpp"
#include "tasks/faces.hpp"
#include "tasks/halves.hpp"
#include "tasks/predictor.hpp"
#include "tasks/subcell_faces.hpp"

namespace tacet {
namespace {

/// Kept from task to task, only so that it need not be allocated.
thread_local struct Workspace {
  std::vector<char> solved;  ///< By slot.
  Records scratch;
} workspace;

class Limiter {
 public:
  Limiter(const Context& context, const Step& step, Hull& hull, Solution& solution,
          Patches& patches)
      : context_(context),
        cluster_(context.cluster),
        subcells_(*context.method.limiter()),
        finite_volumes_(subcells_.kernels()),
        sides_(context.tree.sides()),
        step_(step),
        hull_(hull),
        solution_(solution),
        patches_(patches) {
    solved_.assign(cluster_.slots, 0);
    scratch_.reshape(4, finite_volumes_.sizes().face);
  }

  double run(const HullsIn& neighbours, const VerdictsIn& verdicts) {
    std::vector<TroubledHalves> of_faster(cluster_.split_faces);
    verdicts.for_each([&](const Face& face, const double* face_state, int half) {
      if (face.pace == Pace::same) solve(face, {face_state});
      if (face.pace == Pace::faster) of_faster[cluster_.split_number(face)][half] = face_state;
    });
    for (const Border& border : cluster_.borders) {
      for (int i = 0; border.pace != Pace::same && i < count(border.faces); ++i) {
        const Face& face = cluster_.faces[border.faces[i]];
        border.pace == Pace::slower
            ? meet_slower(face, neighbours)
            : meet_faster(face, neighbours, of_faster[border.first_split + i]);
      }
    }
    for (const int cell : patches_.involved()) {
      if (!patches_.is_troubled(cell)) continue;
      cluster_.for_each_slot(context_.tree, cell, [&](int slot) {
        if (solved_[slot] != 0) return;
        const Face& face = cluster_.faces[cluster_.face_of_slot[slot]];
        if (face.kind == Face::inner) solve(face, side_of(face, 1));
        if (face.kind == Face::border) solve(face, projected(face, neighbours[face].data(), 1));
        if (face.kind == Face::boundary) solve(face, {});
      });
      advance_subcells(cell);
    }
    for (const int cell : patches_.involved()) {
      if (!patches_.is_troubled(cell)) swap_fluxes(cell);
      patches_.status[cell]->role = Patches::calm;
    }
    patches_.head->involved = 0;
    return flops_;
  }

 private:
  /// `end` is 0 for the face's own cell and 1 for the other, which each have two scratch records.
  FaceSide projected(const Face& face, const double* of_polynomial, int end) {
    subcells_.project_face(context_.shape(face), of_polynomial, scratch_[2 * end]);
    return {scratch_[2 * end], scratch_[2 * end + 1], true};
  }

  FaceSide side_of(const Face& face, int end) {
    const int cell = end == 0 ? face.cell : face.other;
    const int slot = end == 0 ? face.slot : face.other_slot;
    if (!patches_.is_troubled(cell)) return projected(face, hull_.states[slot], end);
    double* record = faces_.record(cell, slot);
    return {record, record};
  }

  void solve(const Face& face, FaceSide other) {
    const FaceSide own = side_of(face, 0);
    solve_face(context_, finite_volumes_, face, own, other, nullptr, step_);
    flops_ += finite_volumes_.flops().solve_riemann / context_.tree.dimension();
    take_flux(face, face.slot, own);
    if (face.kind == Face::inner) take_flux(face, face.other_slot, other);
    if (face.kind == Face::border) patches_.involve(face.cell, Patches::beside_troubled);
  }

  void meet_slower(const Face& face, const HullsIn& neighbours) {
    if (const double* face_state = context_.method.subcells_in(neighbours.of_half(face, 0).data()))
      solve(face, {.face_state = face_state, .age = step_.half(Pace::slower) * step_.dt});
  }

  /// The faster cell has gone on with the fluxes that it could find, so this one must take them.
  void meet_faster(const Face& face, const HullsIn& neighbours, const TroubledHalves& beyond) {
    const bool troubled = patches_.is_troubled(face.cell);
    const bool gave_subcells =
        context_.method.subcells_in(hull_.halves[cluster_.split_number(face)]) != nullptr;
    if (!troubled && !gave_subcells && beyond == TroubledHalves{}) return;
    const FaceSide own = troubled ? side_of(face, 0) : FaceSide{nullptr, scratch_[1], true};
    solve_halves_on_subcells(context_, face, step_, neighbours, beyond, hull_, scratch_[1]);
    if (troubled && !gave_subcells) subcells_.complete_flux(own.face_state, scratch_[1]);
    if (troubled) std::copy_n(scratch_[1], finite_volumes_.sizes().flux, own.flux);
    flops_ += 2 * finite_volumes_.flops().solve_riemann / context_.tree.dimension();
    take_flux(face, face.slot, own);
    patches_.involve(face.cell, Patches::beside_troubled);
  }

  /// A cell that is not troubled has used its own flux, and keeps what that falls short by.
  void take_flux(const Face& face, int slot, const FaceSide& side) {
    solved_[slot] = 1;
    if (!side.projected) return;
    double* wanted = scratch_[0];
    std::fill_n(wanted, context_.kernels().sizes().flux, 0.0);
    subcells_.reconstruct_flux(context_.shape(face), side.flux, wanted);
    double* flux = hull_.fluxes[slot];
    for (int i = 0; i < context_.kernels().sizes().flux; ++i) flux[i] = wanted[i] - flux[i];
  }

  void advance_subcells(int cell) {
    Rows& fluxes = faces_.fluxes_of_sides(cell);
    double* values = patches_.hold(cell);
    std::array<double, max_fields + 1> notes;  // a term that reads any has written them
    CellArrays arrays{
        .solution = values, .update = values, .hull = fluxes[0], .notes = notes.data()};
    context_.place(cell, step_.time, step_.dt, arrays);
    const auto forcings = force(context_, finite_volumes_, step_, {&cell, 1}, {&arrays, 1});
    if (arrays.forcing != nullptr) {
      Prefetcher nothing_ahead;
      finite_volumes_.predict({&arrays, 1}, step_.dt, nullptr, nothing_ahead);
    }
    finite_volumes_.integrate_face(arrays, fluxes.stride(), step_.dt);
    finite_volumes_.after_corrector({{&arrays, 1}, fluxes.stride(), step_.dt});
    book_notes(context_, cell, notes.data(), solution_);
    fit_to_subcells(context_, cell, step_.end, solution_, patches_);
    faces_.release(cell);
    const Kernels::Flops flops = finite_volumes_.flops();
    flops_ += flops.extrapolate + flops.integrate_face + subcells_.transfer_flops();
  }

  /// The corrector is linear in the fluxes, so it can add what they fell short by.
  void swap_fluxes(int cell) {
    const Kernels& dg = context_.kernels();
    const auto forget = [&](int slot) { std::fill_n(hull_.fluxes[slot], dg.sizes().flux, 0.0); };
    cluster_.for_each_slot(context_.tree, cell, [&](int slot) {
      if (solved_[slot] == 0) forget(slot);
    });
    cluster_.for_each_hanging_side(context_.tree, cell, [&](int coarse, int fine) {
      collect_from_subfaces(dg, context_.shape(cell).of_side(coarse % sides_), hull_.fluxes, coarse,
                            fine);
    });
    double* values = solution_.values[cell];
    CellArrays arrays{.update = values, .hull = hull_.fluxes[cell * sides_]};
    context_.place(cell, step_.time, step_.dt, arrays);
    dg.integrate_face(arrays, hull_.fluxes.stride(), step_.dt);
    dg.make_physical(arrays.shape, dg.basis(), values);
    survey(context_, cell, step_.end, values, solution_);
    flops_ += context_.method.flops().integrate_face + context_.method.flops().update;
  }

  const Context& context_;
  const Cluster& cluster_;
  const Subcells& subcells_;
  const Kernels& finite_volumes_;
  int sides_;
  const Step& step_;
  Hull& hull_;
  Solution& solution_;
  Patches& patches_;
  std::vector<char>& solved_ = workspace.solved;
  SubcellFaces& faces_ = SubcellFaces::of(context_, step_, patches_);
  Records& scratch_ = workspace.scratch;
  double flops_ = 0;
};

}  // namespace

void project_to_subcells(const Context& context, int cell, const double* polynomial,
                         double* subcells) {
  const Kernels& finite_volumes = context.method.limiter()->kernels();
  context.method.limiter()->project(context.shape(cell), polynomial, subcells);
  finite_volumes.make_physical(context.shape(cell), finite_volumes.basis(), subcells);
}

void mark_troubled(const Context& context, int cell, Patches& patches) {
  patches.involve(cell, Patches::troubled);
  context.cluster.for_each_slot(context.tree, cell, [&](int slot) {
    const Face& face = context.cluster.faces[context.cluster.face_of_slot[slot]];
    if (face.kind == Face::inner)
      patches.involve(face.cell == cell ? face.other : face.cell, Patches::beside_troubled);
  });
}

double announce_troubled(const Context& context, const Step& step, Patches& patches,
                         VerdictsOut& verdicts) {
  const Stopwatch watch(patches.head->seconds = 0);
  verdicts.clear();
  SubcellFaces& faces = SubcellFaces::of(context, step, patches);
  double flops = 0;
  for (const int cell : patches.involved()) {
    if (!patches.is_troubled(cell) || context.cluster.on_border[cell] == 0) continue;
    for (const Face& face : context.cluster.first_touched_by({cell, cell + 1})) {
      if (face.kind == Face::border) verdicts.add(face, faces.record(cell, face.slot));
    }
    faces.release(cell);
    flops += context.method.limiter()->kernels().flops().extrapolate;
  }
  return flops;
}

double limit(const Context& context, const Step& step, const HullsIn& neighbours,
             const VerdictsIn& verdicts, Hull& hull, Solution& solution, Patches& patches) {
  const double start = now();
  const double flops = Limiter(context, step, hull, solution, patches).run(neighbours, verdicts);
  patches.head->seconds += now() - start;
  close_step(context, step, patches, solution);
  return flops;
}

}  // namespace tacet
