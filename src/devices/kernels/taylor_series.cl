// The predictor of a linear PDE, as in methods/ader/taylor_series.cpp.
#define PREDICTOR_ROOM SLICE

static void advance_by(const BatchStep* step, Table matrix, Lanes states, double time,
                       Lanes result) {
  BLOCKS(first) flux_slopes_in_block(step, matrix, time, states, first, result);
  flux_slopes_along_z(step, matrix, time, states, result);
  add_local_terms(step, states, time, result);
}

// Returns the operations for one cell. The update may be the start.
static double evolve(const BatchStep* step, Lanes prediction, Lanes update, Lanes room) {
  if (DEGREE_IN_TIME == 0) {
    SHARED(i, SLICE) prediction[i] = step->start[i];
    SYNC();
  }
  Lanes mean = DEGREE_IN_TIME == 0 ? prediction : step->start;
  for (int k = DEGREE_IN_TIME; k >= 0; --k) {
    const Lanes next = k == 0 ? update : k % 2 == 1 ? prediction : room;
    advance_by(step, k == 0 ? weak_derivative : minus_derivative, mean, 1.0 / (k + 1), next);
    mean = next;
  }
  return (DEGREE_IN_TIME + 1) * RATE_FLOPS;
}
