// Hanging faces and borders, as in tasks/faces.cpp, tasks/halves.cpp and tasks/predictor.cpp.
#define SUBFACES (D == 3 ? 9 : 3)
#define FACE_ROWS (D == 3 ? N : 1)

// One field, from or to a subface. There is a matrix for each third of a line.
INLINE void apply_thirds(Table thirds, int subface, const double* in, double* out) {
  const Table along_x = thirds + subface % 3 * N * N;
  const Table along_y = thirds + subface / 3 * N * N;
  double lines[FACE_POINTS];
  EACH(j, FACE_ROWS) UNROLLED(i, N) {
    double sum = 0;
    UNROLLED(k, N) sum = FUSED(in[j * N + k], along_x[i * N + k], sum);
    (D == 3 ? lines : out)[j * N + i] = sum;
  }
  EACH(row, D == 3 ? N : 0) UNROLLED(i, N) {
    double sum = 0;
    UNROLLED(j, FACE_ROWS) sum = FUSED(along_y[row * N + j], lines[j * N + i], sum);
    out[row * N + i] = sum;
  }
}

// Where the interpolant is not physical, the mean stands in for it.
static void to_subface(int subface, ConstValues coarse, Values fine) {
  EACH(field, FACE_FIELDS) {
    double in[FACE_POINTS], out[FACE_POINTS];
    EACH(i, FACE_POINTS) in[i] = coarse[field * FACE_POINTS + i];
    apply_thirds(onto_thirds, subface, in, out);
    EACH(i, FACE_POINTS) fine[field * FACE_POINTS + i] = out[i];
  }
  bool holds = true;
  OWN_CHUNKS(point, FACE_POINTS) {
    Real q[FIELDS], is_physical;
    UNROLLED(field, FIELDS) {
      q[field] = field < M - STATES ? (Real)(0.0)
                                    : load_chunk(fine + (field - M + STATES) * FACE_POINTS, point,
                                                 FACE_POINTS);
    }
    physical(q, &is_physical);
    holds = holds && ALL(is_physical > 0.0);
  }
  EACH(field, holds ? 0 : STATES + PARAMETERS) {
    const double mean = weighted_sum(face_weights, coarse + field * FACE_POINTS, FACE_POINTS);
    EACH(i, FACE_POINTS) fine[field * FACE_POINTS + i] = mean;
  }
}

// Each of the `sides` is a coarse slot, and the first of its fine ones.
KERNEL spread_to_subfaces(int size, const __global int* sides, Values hull) {
  OF_ITEM(item, size * SUBFACES) {
    const __global int* slots = sides + item / SUBFACES * 2;
    to_subface(item % SUBFACES, hull + (long)slots[0] * FACE_ROW,
               hull + ((long)slots[1] + item % SUBFACES) * FACE_ROW);
  }
}

KERNEL collect_from_subfaces(int size, const __global int* sides, Values hull) {
  OF_ITEM(item, size * FLUX_FIELDS) {
    const __global int* slots = sides + item / FLUX_FIELDS * 2;
    const Values field = hull + FLUX_IN_FACE + item % FLUX_FIELDS * FACE_POINTS;
    double sum[FACE_POINTS], in[FACE_POINTS], out[FACE_POINTS];
    EACH(i, FACE_POINTS) sum[i] = 0;
    EACH(subface, SUBFACES) {
      EACH(i, FACE_POINTS) in[i] = field[((long)slots[1] + subface) * FACE_ROW + i];
      apply_thirds(back_from_thirds, subface, in, out);
      EACH(i, FACE_POINTS) sum[i] += out[i];
    }
    EACH(i, FACE_POINTS) field[(long)slots[0] * FACE_ROW + i] = sum[i];
  }
}

// The second half is what the mean over the step leaves. Each work item has a row of `rooms`.
KERNEL fill_halves(int size, const __global int* plan, int first_link, Offsets at,
                   ConstValues first_halves, Values rooms, Values hull) {
  const Values second = rooms + get_global_id(0) * FACE_ROW;
  OF_ITEM(i, size) {
    const Link link = ((const __global Link*)(plan + first_link))[i];
    const ConstValues first = first_halves + (long)link.of_cell * FACE_ROW;
    const ConstValues whole = hull + (long)link.side_slot * FACE_ROW;
    EACH(k, FACE_FIELDS * FACE_POINTS) second[k] = 2 * whole[k] - first[k];
    EACH(half_step, 2) {
      const ConstValues state = half_step == 0 ? first : second;
      const Values record = hull + at.halves + (2L * link.split + half_step) * RECORD;
      if (link.subface >= 0) to_subface(link.subface, state, record);
      EACH(k, link.subface >= 0 ? 0 : FACE_FIELDS * FACE_POINTS) record[k] = state[k];
    }
  }
}

// The faces of one border, into its channel.
KERNEL publish(int kind, int size, const __global int* plan, int first_link, Offsets at,
               ConstValues hull, Values channel, long first_record, int record) {
  OF_GROUP(i, size) {
    const Link link = ((const __global Link*)(plan + first_link))[i];
    const Values to = channel + first_record + (long)link.other * record;
    if (kind == BORDER_TO_FASTER) {
      copy_values(hull + at.halves + 2L * link.split * RECORD, 2 * RECORD, to);
    } else {
      copy_values(hull + (long)link.slot * FACE_ROW, FACE_ROW, to);
      copy_values(hull + at.allowed + link.side_slot / (2 * D) * BOUNDS_ROW, BOUNDS_ROW,
                  to + FACE_ROW);
    }
  }
}
