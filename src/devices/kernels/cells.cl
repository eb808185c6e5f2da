// The kernel that takes cells through some parts of a step. devices/plan.hpp has the same types.
enum { INTEGRATE = 1, SURVEY = 2, TAKE = 4, PREDICT = 8, EXTRAPOLATE = 16, ONLY_FACES = 32 };
enum { CORRECT = INTEGRATE | SURVEY | TAKE };

typedef struct {
  int means, bounds, signal_rate, material;  // in the solution
  int allowed, jumps, halves;                // in the hull
} Offsets;

#define GROUP_ROOM \
  (PREDICTION + 2 * SLICE + PREDICTOR_ROOM + 2 * FACE_FIELDS * FACE_POINTS + GROUP + FIELDS)

KERNEL measure_room(__global long* bytes) { *bytes = GROUP_ROOM * sizeof(Real); }

INLINE void correct(int parts, int cell, Offsets at, ConstValues of_level, double dt,
                    Values solution, Values updates, Values hull, Values room) {
  const Values own = solution + (long)cell * SOLUTION_ROW;
  const Values update = updates + (long)cell * UPDATE_ROW;
  // Where nothing checks it first, it goes straight to the solution.
  const bool is_taken = (parts & INTEGRATE) != 0 && (parts & TAKE) != 0;
  const Values candidate = is_taken ? own : update;
  WHEN(parts & INTEGRATE) {
    integrate_face(hull + (long)cell * 2 * D * FACE_ROW + FLUX_IN_FACE, of_level, dt, update,
                   candidate);
    after_corrector(candidate, of_level, dt, room);
  }
  WHEN(parts & SURVEY) {
    const double rate = survey(candidate, of_level, solution[at.material + 2 * cell],
                               solution + at.means + cell * M, room);
    SHARED(once, 1) solution[at.signal_rate + cell] = rate;
    if (LIMITING) find_bounds(candidate, solution + at.bounds + cell * BOUNDS_ROW);
  }
  SYNC();
  if ((parts & TAKE) != 0 && !is_taken) copy_values(update, UPDATE_SIZE, own);
  SYNC();
}

// What the limiter allows a cell, before its faces have added to that.
INLINE void start_notes(int cell, Offsets at, ConstValues solution, Values hull) {
  copy_values(solution + at.bounds + cell * BOUNDS_ROW, BOUNDS_ROW,
              hull + at.allowed + cell * BOUNDS_ROW);
  SHARED(v, JUMPS_ROW) hull[at.jumps + cell * JUMPS_ROW + v] = 0;
}

// A prediction that leaves the task has the CPU's layout, in batches of LANES.
INLINE void move_prediction(bool outwards, Lanes own, int cell, Values predictions) {
  const Values first = predictions + (long)(cell / LANES) * PREDICTION * LANES + cell % LANES;
  SHARED(i, PREDICTION) {
    if (outwards) STORE(own[i], first + i * LANES);
    if (!outwards) own[i] = LOAD(first + i * LANES);
  }
}

// Without a list it takes the cells in order. With ONLY_FACES it writes no update, and the face
// states go to `hull` in the order of the list.
#define OF_ADVANCE                                                                           \
  int parts, int size, const __global int* list, const __global int* levels, Offsets at,     \
  ConstValues of_levels, double dt, double predicted_dt, Values solution, Values update,     \
  Values hull, Values predictions, Values rooms, Values flops

INLINE void advance_parts(OF_ADVANCE) {
  const Lanes room = (Lanes)rooms + get_group_id(0) * GROUP_ROOM;
  OF_GROUP(batch, (size + WIDTH - 1) / WIDTH) {
    const int lanes = WIDTH == 1 ? 1 : min(WIDTH, size - batch * WIDTH);
    int places[WIDTH], cells[WIDTH];
    UNROLLED(lane, WIDTH) {
      places[lane] = batch * WIDTH + min(lane, lanes - 1);
      cells[lane] = list != 0 ? list[places[lane]] : places[lane];
    }
    if (parts & CORRECT) {
      EACH(lane, lanes) {
        correct(parts, cells[lane], at, of_levels + levels[cells[lane]] * LEVEL_ROW, dt, solution,
                update, hull, (Values)room);
      }
    }

    const bool is_in_place = WIDTH == LANES && predictions != 0;
    const Lanes prediction = is_in_place ? (Lanes)predictions + (long)batch * PREDICTION : room;
    WHEN(parts & PREDICT) {
      BatchStep step;
      step.dt = predicted_dt;
      UNROLLED(axis, D) {
        double factors[WIDTH];
        UNROLLED(lane, WIDTH)
          factors[lane] = predicted_dt * of_levels[levels[cells[lane]] * LEVEL_ROW + axis];
        step.dt_over_width[axis] = LOAD(factors);
      }
      const double done =
          predict(&step, rows_of(cells, solution, SOLUTION_ROW), !(parts & ONLY_FACES),
                  rows_of(cells, update, UPDATE_ROW), prediction, room + PREDICTION);
      SHARED(once, 1) flops[get_group_id(0)] += lanes * done;
    }
    SYNC();
    if (predictions != 0 && !is_in_place)
      move_prediction(parts & PREDICT, room, cells[0], predictions);
    if (LIMITING && (parts & (EXTRAPOLATE | ONLY_FACES)) == EXTRAPOLATE)
      EACH(lane, lanes) start_notes(cells[lane], at, solution, hull);
    WHEN(parts & EXTRAPOLATE)
      extrapolate(prediction, parts & ONLY_FACES ? places : cells, hull, room + PREDICTION);
  }
}

#define ADVANCE(name, its_parts)                                                                  \
  KERNEL name(OF_ADVANCE) {                                                                       \
    advance_parts(its_parts, size, list, levels, at, of_levels, dt, predicted_dt, solution,       \
                  update, hull, predictions, rooms, flops);                                       \
  }

// PoCL copies all that follows a barrier under a condition, so groups have a kernel for each half.
#if GROUP == 1
ADVANCE(advance, parts)
#else
ADVANCE(correct_cells, parts & CORRECT)
ADVANCE(predict_cells, parts & ~CORRECT)
#endif
