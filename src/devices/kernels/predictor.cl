// `predict` and `extrapolate` on a batch, as in methods/ader/ader_dg.cpp.

// The rows of a batch's cells in an array. Spare lanes repeat the last cell.
typedef struct {
  Values of_lane[WIDTH];
} Rows;

INLINE Rows rows_of(const int* cells, Values array, int stride) {
  Rows rows;
  UNROLLED(lane, WIDTH) rows.of_lane[lane] = array + (long)cells[lane] * stride;
  return rows;
}

// From the layout of storage, field by field, to that of the lanes, and back.
INLINE void gather(Rows rows, int first_field, int fields, int points, Lanes lanes) {
  EACH(f, fields) CHUNKS(first, points) {
    Real block[WIDTH];
    UNROLLED(i, WIDTH)
      block[i] = load_chunk(rows.of_lane[i] + (first_field + f) * points, first, points);
    transpose(block);
    UNROLLED(i, WIDTH) {
      if (points % WIDTH == 0 || first + i < points) lanes[(first + i) * fields + f] = block[i];
    }
  }
}

// Where a cell is named twice, the lower lane counts.
INLINE void scatter(Lanes lanes, int first_field, int fields, int points, Rows rows) {
  EACH(f, fields) CHUNKS(first, points) {
    Real block[WIDTH];
    UNROLLED(i, WIDTH) {
      const int point = points % WIDTH == 0 || first + i < points ? first + i : first;
      block[i] = lanes[point * fields + f];
    }
    transpose(block);
    UNROLLED(i, WIDTH) {
      const int lane = WIDTH - 1 - i;
      store_chunk(block[lane], rows.of_lane[lane] + (first_field + f) * points, first, points);
    }
  }
}

// Returns the operations for one cell.
static double predict(BatchStep* step, Rows solutions, bool updates, Rows targets, Lanes prediction,
                      Lanes room) {
  step->start = room;
  step->material = prediction + SLICE;
  const Lanes update = LINEAR ? room : room + SLICE;
  gather(solutions, 0, M, NODES, step->start);
  gather(solutions, M, PARAMETERS, NODES, step->material);
  SYNC();
  const double flops = evolve(step, prediction, update, room + 2 * SLICE);
  if (updates) {
    scatter(update, 0, M, NODES, targets);
    if (!FLUX_ONLY) scatter(step->material, M, PARAMETERS, NODES, targets);
  }
  SYNC();
  return flops;
}

// The weights are those for the even part of a line, and then those for the odd one.
INLINE void find_ends(Table weights, Lanes line, int stride, Lanes lower) {
  const EvenOdd parts = load_line(line, stride);
  const Real even = dot_of(weights, parts.even, EVENS);
  const Real odd = dot_of(weights + EVENS, parts.odd, ODDS);
  lower[0] = even + odd;
  lower[FACE_FIELDS * FACE_POINTS] = even - odd;
}

INLINE void find_flux_at_ends(const int axis, Lanes prediction, int first, Lanes lower) {
  Real ends[2][M];
  UNROLLED(v, M) ends[0][v] = ends[1][v] = 0.0;
  UNROLLED(i, N) {
    Real q[FIELDS], f[M];
    load_state(prediction + first * M, prediction + SLICE + first * PARAMETERS,
               i * stride_of(axis), q);
    flux(axis, q, f);
    UNROLLED(v, M) {
      if (!flows[axis][v]) continue;
      ends[0][v] = fused(at_lower_end[i], f[v], ends[0][v]);
      ends[1][v] = fused(at_lower_end[N - 1 - i], f[v], ends[1][v]);
    }
  }
  UNROLLED(v, M) {
    if (flux_field[axis][v] < 0) continue;
    UNROLLED(end, 2) lower[end * FACE_FIELDS * FACE_POINTS + flux_field[axis][v]] = ends[end][v];
  }
}

static void extrapolate(Lanes prediction, const int* cells, Values hull, Lanes room) {
  UNROLLED(axis, D) {
    const int stride = stride_of(axis);
    SHARED(point, FACE_POINTS) {
      const int first = start_of_line(point, axis);
      const Lanes lower = room + point * FACE_FIELDS;
      UNROLLED(v, STATES) find_ends(to_ends, prediction + first * M + v, stride * M, lower + v);
      UNROLLED(k, PARAMETERS) {
        find_ends(material_to_ends, prediction + SLICE + first * PARAMETERS + k,
                  stride * PARAMETERS, lower + STATES + k);
      }
#if LINEAR
      find_flux_at_ends(axis, prediction, first, lower + STATES + PARAMETERS);
#else
      const Lanes fluxes = flux_in(prediction, axis) + first * M;
      UNROLLED(v, M) find_ends(to_ends, fluxes + v, stride * M, lower + FIELDS + v);
#endif
    }
    SYNC();
    EACH(end, 2) {
      scatter(room + end * FACE_FIELDS * FACE_POINTS, 0, FACE_FIELDS, FACE_POINTS,
              rows_of(cells, hull + (2 * axis + end) * FACE_ROW, 2 * D * FACE_ROW));
    }
    SYNC();
  }
}
