// `solveRiemann`, as in tasks/corrector.cpp. devices/plan.hpp has the same types.
enum { INNER, BOUNDARY, BORDER, BORDER_TO_FASTER };

typedef struct {
  int number, side, slot, side_slot, subface, other, split, of_cell;
} Link;

#define NOTE (3 * M)  // of a face, for the limiter: the jumps, and the bounds beyond a border

typedef struct {
  ConstValues state;
  Table signs;  // beyond a boundary, the state is an image of the one inside
  Values flux;
} End;

INLINE Real load_field(End end, int field, int point) {
  const Real value = load_chunk(end.state + field * FACE_POINTS, point, FACE_POINTS);
  if (!HAS_BOUNDARIES || end.signs == 0) return value;
  return end.signs[field] == 0 ? (Real)(0.0) : end.signs[field] * value;
}

// A second half is averaged with the first.
INLINE void solve_between(const int axis, int choice, const End* ends, bool is_second_half) {
  CHUNKS(point, FACE_POINTS) {
    Real q[2][FIELDS], f[2][M], results[2 * M];
    UNROLLED(end, 2) {
      UNROLLED(field, FIELDS) {
        q[end][field] =
            field < M - STATES ? (Real)(0.0) : load_field(ends[end], field - M + STATES, point);
      }
      UNROLLED(v, M) {
        f[end][v] = flux_field[axis][v] < 0
                        ? (Real)(0.0)
                        : load_field(ends[end], STATES + PARAMETERS + flux_field[axis][v], point);
      }
    }
    numerical_flux(choice * D + axis, q[0], q[1], f[0], f[1], results);
    if (LIMITING) {
      Real are_physical[2];
      UNROLLED(end, 2) physical(q[end], are_physical + end);
      const Mask both = are_physical[0] > 0.0 && are_physical[1] > 0.0;
      UNROLLED(end, 2) results[end * M] = both ? results[end * M] : (Real)(NAN);
    }
    UNROLLED(end, 2) {
      if (ends[end].flux == 0) continue;
      UNROLLED(v, M) {
        if (flux_field[axis][v] < 0) continue;
        const Values to = ends[end].flux + flux_field[axis][v] * FACE_POINTS;
        const Real found = results[end * M + v];
        store_chunk(is_second_half ? 0.5 * (load_chunk(to, point, FACE_POINTS) + found) : found, to,
                    point, FACE_POINTS);
      }
    }
  }
}

INLINE void note_jumps(const End* ends, Values note) {
  SHARED(v, M) {
    Real most = 0.0;
    OWN_CHUNKS(point, FACE_POINTS)
    most = larger(fabs(load_field(ends[1], v, point) - load_field(ends[0], v, point)), most);
    note[v] = v == ARTIFICIAL ? 0 : largest_lane(most);
  }
}

// Faces of one kind. The records beyond a border start at `first_record`.
KERNEL solve_faces(int kind, int size, const __global int* plan, int first_link, Offsets at,
                   Values hull, ConstValues border, long first_record, int record, Values notes) {
  const __global Link* links = (const __global Link*)(plan + first_link);
  OF_GROUP(i, size) {
    const Link link = links[i];
    const Link later = links[min(i + 2, size - 1)];
    fetch_ahead(hull + (long)later.slot * FACE_ROW, FACE_ROW);
    if (kind == INNER) fetch_ahead(hull + (long)later.other * FACE_ROW, FACE_ROW);
    const Values own = hull + (long)link.slot * FACE_ROW;
    const Values inner = hull + (long)link.other * FACE_ROW;
    const int axis = link.side / 2;
    EACH(half_step, kind == BORDER_TO_FASTER ? 2 : 1) {
      End inside = {own, 0, own + FLUX_IN_FACE};
      End beyond = {inner, 0, inner + FLUX_IN_FACE};
      if (kind == BOUNDARY) beyond = (End){own, images + link.side * FACE_FIELDS, 0};
      if (kind >= BORDER)
        beyond =
            (End){border + first_record + (long)link.other * record + half_step * RECORD, 0, 0};
      if (kind == BORDER_TO_FASTER)
        inside.state = hull + at.halves + (2L * link.split + half_step) * RECORD;
      const End ends[2] =
          {link.side % 2 == 1 ? inside : beyond, link.side % 2 == 1 ? beyond : inside};
      const int choice = kind == BOUNDARY ? choice_on_side[link.side] : 0;
      UNROLLED(normal, D) if (normal == axis) solve_between(normal, choice, ends, half_step == 1);
      if (!LIMITING) continue;
      const Values note = notes + (long)link.number * NOTE;
      note_jumps(ends, note);
      if (kind == BORDER) copy_values(beyond.state + FACE_ROW, 2 * M, note + M);
    }
  }
}

// Gives each cell the largest jumps on its faces, and the bounds of its neighbours. Each of its
// entries names a face, and the cell beyond: -1 at a boundary, and -2 at a border.
KERNEL merge_notes(int size, const __global int* plan, int first_entries, Offsets at,
                   ConstValues solution, ConstValues notes, Values hull) {
  OF_ITEM(cell, size) {
    const Values jumps = hull + at.jumps + cell * JUMPS_ROW;
    const Values allowed = hull + at.allowed + cell * BOUNDS_ROW;
    for (int i = plan[first_entries + cell]; i < plan[first_entries + cell + 1]; i += 2) {
      const ConstValues note = notes + (long)plan[i] * NOTE;
      const int other = plan[i + 1];
      EACH(v, M) jumps[v] = note[v] > jumps[v] ? note[v] : jumps[v];
      if (other == -1) continue;
      const ConstValues bounds = other >= 0 ? solution + at.bounds + other * BOUNDS_ROW : note + M;
      EACH(b, 2 * M) allowed[b] = allowed[b] < bounds[b] ? bounds[b] : allowed[b];
    }
  }
}
