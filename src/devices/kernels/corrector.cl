// `integrateFace` and the survey on one cell, as in methods/ader/lines.cpp and state/survey.cpp.
#define PLANE_CHUNKS ((PLANE + WIDTH - 1) / WIDTH)
#define TOGETHER (WIDTH > 1 ? PLANE_CHUNKS : 1)

INLINE int along(int axis, int node_of_plane) {
  const int node = min(node_of_plane, PLANE - 1);
  return axis == 0 ? node % N : node / N;
}

static void integrate_face(ConstValues fluxes, ConstValues inverse_width, double dt,
                           ConstValues update, Values result) {
  const double factor[3] = {dt * inverse_width[0], dt * inverse_width[1], dt * inverse_width[2]};
  SHARED(item, SLICE / PLANE * PLANE_CHUNKS / TOGETHER) {
    const int plane = item * TOGETHER / PLANE_CHUNKS;
    const int v = plane / (NODES / PLANE);
    const int k = plane % (NODES / PLANE);
    fetch_ahead(update + WIDTH * UPDATE_ROW + plane * PLANE, PLANE);  // of the next batch
    fetch_ahead(result + WIDTH * SOLUTION_ROW + plane * PLANE, PLANE);
    UNROLLED(chunk, TOGETHER) {
      const int first = WIDTH > 1 ? chunk * WIDTH : item % PLANE;
      Real sum = load_chunk(update + plane * PLANE, first, PLANE);
      UNROLLED(axis, D) {
        if (flux_field[axis][v] < 0) continue;
        Real weight[2], through[2];
        UNROLLED(end, 2) {
          const ConstValues side =
              fluxes + (2 * axis + end) * FACE_ROW + flux_field[axis][v] * FACE_POINTS;
          double weights[WIDTH], values[WIDTH];
          UNROLLED(i, WIDTH) {
            weights[i] = lift[end * N + (axis == 2 ? k : along(axis, first + i))];
            values[i] = axis == 2 ? 0 : side[k * N + along(1 - axis, first + i)];
          }
          weight[end] = LOAD(weights);
          through[end] = axis == 2 ? load_chunk(side, first, PLANE) : LOAD(values);
        }
        sum = fused(factor[axis], fused(weight[0], through[0], weight[1] * through[1]), sum);
      }
      store_chunk(sum, result + plane * PLANE, first, PLANE);
    }
  }
  SYNC();
}

static void find_means(ConstValues values, int fields, Values means) {
  SHARED(f, fields) means[f] = weighted_sum(node_weights, values + f * NODES, NODES);
  SYNC();
}

static void find_bounds(ConstValues values, Values bounds) {
  SHARED(v, M) {
    Real below = -INFINITY, above = -INFINITY;
    OWN_CHUNKS(i, NODES) {
      const Real value = load_chunk(values + v * NODES, i, NODES);
      below = larger(below, -value);
      above = larger(above, value);
    }
    bounds[v] = largest_lane(below);
    bounds[M + v] = largest_lane(above);
  }
}

// Returns the cell's signal rate.
static double survey(ConstValues values, ConstValues of_level, double least_rate, Values means,
                     Values room) {
  find_means(values, M, means);
#if FLUX_ONLY
  double sum = 0;
  EACH(v, M) sum += means[v];
  return isfinite(sum) ? least_rate : INFINITY;
#else
  Real of_waves = 0.0, of_source = 0.0;
  CHUNKS(i, NODES) {
    Real q[FIELDS], rate;
    UNROLLED(f, FIELDS) q[f] = load_chunk(values + f * NODES, i, NODES);
    signal_rate(q, of_level, &rate);
    of_waves = larger(of_waves, rate);
#if HAS_SOURCE
    source_rate(q, of_level, &rate);
    of_source = larger(of_source, rate);
#endif
  }
  double rate = largest_in_group(of_waves, room);
#if HAS_SOURCE
  const double other = ROOT_OF_LIMIT * largest_in_group(of_source, room);
  if (isfinite(rate)) rate = sqrt(rate * rate + other * other);
#endif
  return rate < least_rate ? least_rate : rate;
#endif
}
