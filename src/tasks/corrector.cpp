#include "tasks/corrector.hpp"

#include "state/survey.hpp"
#include "tasks/faces.hpp"
#include "tasks/halves.hpp"
#include "tasks/limiter.hpp"

namespace tacet {

namespace {

/// Collects faces by their axis, so that the kernel gets several at a time.
class FaceQueue {
 public:
  FaceQueue(const Kernels& kernels, double dt) : kernels_(kernels), dt_(dt) {}

  FaceArrays& add(int axis) {
    if (sizes_[axis] == count(faces_[axis])) solve(axis);
    return faces_[axis][sizes_[axis]++];
  }

  void solve(int axis) {
    if (sizes_[axis] > 0)
      kernels_.solve_riemann(axis, std::span(faces_[axis]).first(sizes_[axis]), dt_);
    sizes_[axis] = 0;
  }

 private:
  const Kernels& kernels_;
  double dt_;
  std::array<std::array<FaceArrays, 16>, 3> faces_;
  std::array<int, 3> sizes_{};
};

void apply_terms(const Context& context, CellRange cells, const Step& step, Hull& hull,
                 Update& update) {
  std::array<CellArrays, lane_count> batch;
  for (int first = cells.first; first < cells.last; first += lane_count) {
    const int size = std::min(lane_count, cells.last - first);
    for (int lane = 0, cell = first; lane < size; ++lane, ++cell) {
      batch[lane].update = update.values[cell];
      batch[lane].hull = hull.fluxes[cell * context.tree.sides()];
      batch[lane].notes = update.notes[cell];
      context.place(cell, step.time, step.dt, batch[lane]);
      if (context.auxiliaries.empty()) continue;
      batch[lane].kind = context.auxiliaries[cell].get();
      batch[lane].auxiliary_update = update.auxiliary[batch[lane].kind->first_row];
    }
    context.kernels().after_corrector(
        {std::span(batch).first(size), hull.fluxes.stride(), step.dt});
  }
}

}  // namespace

double solve_riemann(const Context& context, std::span<const Face> faces, const Step& step,
                     const Solution& solution, const HullsIn& neighbours, Hull& hull) {
  const int m = context.physics().variables();
  const bool limiting = context.limiting();
  const auto side_of = [&](int cell, int slot) {
    return FaceSide{hull.states[slot], hull.fluxes[slot], false,
                    limiting ? hull.jumps[cell] : nullptr};
  };
  FaceQueue queue(context.kernels(), step.dt);
  for (const Face& face : faces) {
    const FaceSide own = side_of(face.cell, face.slot);
    if (face.kind == Face::inner) {
      if (limiting) merge_bounds(solution.bounds[face.other], m, hull.allowed[face.cell]);
      if (limiting) merge_bounds(solution.bounds[face.cell], m, hull.allowed[face.other]);
      describe_face(context, context.kernels(), face, own, side_of(face.other, face.other_slot),
                    queue.add(axis_of(face.side)));
    } else if (face.kind == Face::boundary) {
      solve_face(context, context.kernels(), face, own, {}, solution.values[face.cell], step);
    } else if (face.pace == Pace::faster) {
      solve_halves(context, face, step, neighbours, hull);
    } else {
      const FaceSide other{.face_state = neighbours[face].data(),
                           .age = step.half(face.pace) * step.dt};
      if (limiting)
        merge_bounds(other.face_state + hull.states.stride(), m, hull.allowed[face.cell]);
      describe_face(context, context.kernels(), face, own, other, queue.add(axis_of(face.side)));
    }
  }
  for (int axis = 0; axis < context.tree.dimension(); ++axis) queue.solve(axis);
  return context.method.flops().solve_riemann * count(faces) / context.tree.dimension();
}

double integrate_face(const Context& context, CellRange cells, const Step& step, Hull& hull,
                      Update& update) {
  const int sides = context.tree.sides();
  CellArrays arrays;
  for (int cell = cells.first; cell < cells.last; ++cell) {
    context.cluster.for_each_hanging_side(context.tree, cell, [&](int coarse, int fine) {
      collect_from_subfaces(context.kernels(), context.shape(cell).of_side(coarse % sides),
                            hull.fluxes, coarse, fine);
    });
    arrays.update = update.values[cell];
    arrays.hull = hull.fluxes[cell * sides];
    arrays.notes = update.notes[cell];
    context.place(cell, step.time, step.dt, arrays);
    context.kernels().integrate_face(arrays, hull.fluxes.stride(), step.dt);
  }
  if (!context.method.terms().empty()) apply_terms(context, cells, step, hull, update);
  return context.method.flops().integrate_face * cells.size();
}

void refuse_update(const Context& context, int cell, const Hull& hull, const Solution& solution,
                   Patches& patches) {
  if (patches.subcells(cell) == nullptr)
    put_on_subcells(context, cell, solution.values[cell], hull, patches.hold(cell));
  mark_troubled(context, cell, patches);
}

double take_update(const Context& context, CellRange cells, const Step& step, const Update& update,
                   const Hull& hull, Solution& solution, Patches& patches) {
  for (int cell = cells.first; cell < cells.last; ++cell) {
    const double* candidate = update.values[cell];
    survey(context, cell, step.end, candidate, solution);
    if (patches && !is_admissible(context, cell, candidate, hull, solution, patches)) {
      refuse_update(context, cell, hull, solution, patches);
      continue;
    }
    std::copy_n(candidate, context.kernels().sizes().update, solution.values[cell]);
    if (context.method.notes() > 0) book_notes(context, cell, update.notes[cell], solution);
    if (patches) patches.release(cell);
    if (patches) solution.material[cell]->is_fit = false;
  }
  const CellRange rows = context.rows_of(cells);
  std::ranges::copy(update.auxiliary.span(rows.first, rows.size()), solution.auxiliary[rows.first]);
  return context.method.flops().update * cells.size();
}

double close_update(const Context& context, const Step& step, Solution& solution, Patches& patches,
                    VerdictsOut& verdicts) {
  if (patches) return announce_troubled(context, step, patches, verdicts);
  close_step(context, step, patches, solution);
  return 0;
}

}  // namespace tacet
