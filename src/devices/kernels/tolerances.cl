// Which cells may leave the ladder, as in methods/ader/tolerances.cpp. Each work item of a group
// finds the same.
#define CORNERS (N == 1 ? 1 : 1 << D)

// The rates of the ladder: the first, those that it has kept, and those of a new rung.
typedef struct {
  Lanes first;
  Lanes kept;
  Lanes fresh;
  int known;
} Rates;

INLINE Lanes rate_number(const Rates* rates, int j) {
  if (j == 0) return rates->first;
  return j < rates->known ? rates->kept + (j - 1) * SLICE
                          : rates->fresh + (j - rates->known) * SLICE;
}

INLINE int corner_node(int corner) {
  return (N - 1) * ((corner & 1) + N * (corner >> 1 & 1) + PLANE * (corner >> 2));
}

INLINE Real decay(Real a, Real b) { return a / larger(larger(a, b), DBL_MIN); }

static void find_round_off(const BatchStep* step, Real* tolerances) {
  Real q[FIELDS], f[D][M];
  load_state(step->start, step->material, 0, q);
  UNROLLED(axis, D) flux(axis, q, f[axis]);
  UNROLLED(v, M) {
    Real size = fabs(q[v]);
    UNROLLED(axis, D) size += fabs(step->dt_over_width[axis] * f[axis][v]);
    tolerances[v] = ROUND_OFF * size;
  }
}

static void allow_for_space(const BatchStep* step, Real* tolerances) {
  EACH(v, M) {
    Real error = 0.0;
    UNROLLED(axis, D) {
      Real most[4] = {0.0, 0.0, 0.0, 0.0};
      EACH(corner, CORNERS) {
        if (corner >> axis & 1) continue;
        const Lanes line = step->start + corner_node(corner) * M + v;
        UNROLLED(mode, 4) {
          Real sum = 0.0;
          UNROLLED(i, N) sum = fused(top_modes[mode * N + i], line[i * stride_of(axis) * M], sum);
          most[mode] = larger(most[mode], fabs(sum));
        }
      }
      error += most[2] * smaller(decay(most[0], most[1]), decay(most[2], most[3]));
    }
    tolerances[v] = larger(tolerances[v], SHARE_OF_MODE * error);
  }
}

INLINE Mask keep_within(const Rates* rates, const bool at_corners, Mask candidates,
                        const Real* tolerances) {
  const int k = rates->known;
  const Table terms = ladder + last_terms_at[k];
  for (int v = 0; v < M && ANY(candidates); ++v) {
    if (v == ARTIFICIAL) continue;
    Real last = 0.0, before = 0.0;
    EACH(place, at_corners ? CORNERS : NODES) {
      const int at = (at_corners ? corner_node(place) : place) * M + v;
      Real sums[2] = {0.0, 0.0};
      EACH(j, k)
        UNROLLED(i, 2) sums[i] = fused(terms[i * k + j], rate_number(rates, j)[at], sums[i]);
      last = larger(last, fabs(sums[0]));
      before = larger(before, fabs(sums[1]));
    }
    const Real fall = k == 1 ? (Real)(1.0) : decay(last, before);
    const double share = k == 1 ? 1.0 / 3 : k * k / ((k + 1.0) * (k + 2.0) * (k + 3.0));
    candidates = candidates && share * last * fall * fall <= tolerances[v];
  }
  return candidates;
}

static Mask may_leave(const BatchStep* step, const Rates* rates, Mask candidates,
                      Real* tolerances) {
  if (rates->known == 1) find_round_off(step, tolerances);
  if (rates->known == 2 && HAS_TOP_MODES) allow_for_space(step, tolerances);
  candidates = keep_within(rates, true, candidates, tolerances);
  return rates->known == 1 ? keep_within(rates, false, candidates, tolerances) : candidates;
}
