// Operators along the lines of nodes of a batch, as in methods/ader/rates.cpp.
#define ODDS (N / 2)
#define EVENS (N - ODDS)
#define PLANE (N * N)
#define SLICE (NODES * M)

// Vectors go plane by plane along x and y, which keeps those in the first cache level.
#define BLOCK (WIDTH > 1 ? PLANE : NODES)
#define BLOCKS(first) for (int first = 0; first < NODES; first += BLOCK)

typedef struct {
  Lanes start;
  Lanes material;
  Real dt_over_width[3];
  double dt;
} BatchStep;

INLINE int stride_of(int axis) { return axis == 0 ? 1 : axis == 1 ? N : PLANE; }

INLINE int start_of_line(int line, int axis) {
  return line % stride_of(axis) + line / stride_of(axis) * stride_of(axis) * N;
}

INLINE void load_state(Lanes states, Lanes material, int node, Real* q) {
  UNROLLED(v, M) q[v] = states[node * M + v];
  UNROLLED(k, PARAMETERS) q[M + k] = material[node * PARAMETERS + k];
}

typedef struct {
  Real even[EVENS];
  Real odd[EVENS];
} EvenOdd;

INLINE void set_pair(EvenOdd* line, int j, Real first, Real last) {
  line->even[j] = j < ODDS ? first + last : first;
  line->odd[j] = first - last;
}

INLINE EvenOdd load_line(Lanes first, int stride) {
  EvenOdd line;
  UNROLLED(j, EVENS) set_pair(&line, j, first[j * stride], first[(N - 1 - j) * stride]);
  return line;
}

INLINE Real dot_of(Table row, const Real* part, int size) {
  Real sum = 0.0;
  UNROLLED(j, EVENS) if (j < size) sum = j == 0 ? row[j] * part[j] : fused(row[j], part[j], sum);
  return sum;
}

// The matrix has its rows for the even part, and then those for the odd one.
INLINE void times(Table matrix, const EvenOdd* line, Real* result) {
  UNROLLED(i, EVENS) {
    const Real from_odd = dot_of(matrix + (EVENS + i) * EVENS, line->odd, ODDS);
    const Real from_even = dot_of(matrix + i * EVENS, line->even, EVENS);
    result[N - 1 - i] = from_odd - from_even;
    result[i] = i == ODDS ? from_odd : from_odd + from_even;
  }
}

INLINE void flux_slopes(const int axis, Table matrix, Real factor, Lanes states, Lanes material,
                        int first_node, int nodes, Lanes sum, Lanes result) {
  const int stride = stride_of(axis);
  SHARED(line, nodes / N) {
    const int first = first_node + start_of_line(line, axis);
    EvenOdd fluxes[M];
    UNROLLED(j, EVENS) {
      Real q[FIELDS], lower[M], upper[M];
      load_state(states + first * M, material + first * PARAMETERS, j * stride, q);
      flux(axis, q, lower);
      load_state(states + first * M, material + first * PARAMETERS, (N - 1 - j) * stride, q);
      flux(axis, q, upper);
      UNROLLED(v, M) set_pair(fluxes + v, j, lower[v], upper[v]);
    }
    const Lanes from = sum + first * M;
    const Lanes to = result + first * M;
    UNROLLED(v, M) {
      Real slope[N];
      times(matrix, fluxes + v, slope);
      UNROLLED(i, N) {
        const int at = i * stride * M + v;
        if (LINEAR && !flows[axis][v]) {
          if (axis == 0) to[at] = from[at];
        } else {
          to[at] = LINEAR || axis > 0 ? fused(factor, slope[i], from[at]) : factor * slope[i];
        }
      }
    }
  }
  SYNC();
}

static void flux_slopes_in_block(const BatchStep* step, Table matrix, double time, Lanes states,
                                 int first, Lanes result) {
  UNROLLED(axis, 2) {
    flux_slopes(axis, matrix, step->dt_over_width[axis] * time, states, step->material, first,
                BLOCK, axis == 0 ? step->start : result, result);
  }
}

static void flux_slopes_along_z(const BatchStep* step, Table matrix, double time, Lanes states,
                                Lanes result) {
  if (D == 3)
    flux_slopes(D - 1, matrix, step->dt_over_width[D - 1] * time, states, step->material, 0, NODES,
                result, result);
}

// Adds dt (S - B . grad Q).
static void add_local_terms(const BatchStep* step, Lanes states, double weight, Lanes sum) {
#if HAS_SOURCE
  SHARED(node, NODES) {
    Real q[FIELDS], term[M];
    load_state(states, step->material, node, q);
    source(q, term);
    UNROLLED(v, M) sum[node * M + v] = fused(weight * step->dt, term[v], sum[node * M + v]);
  }
  SYNC();
#endif
#if HAS_PRODUCT
  UNROLLED(axis, D) {
    SHARED(line, NODES / N) {
      const int first = start_of_line(line, axis);
      Real slopes[FIELDS][N];
      UNROLLED(f, FIELDS) {
        const EvenOdd parts =
            f < M ? load_line(states + first * M + f, stride_of(axis) * M)
                  : load_line(step->material + first * PARAMETERS + f - M,
                              stride_of(axis) * PARAMETERS);
        times(minus_derivative, &parts, slopes[f]);
      }
      EACH(i, N) {
        const int node = first + i * stride_of(axis);
        Real q[FIELDS], slope[FIELDS], term[M];
        load_state(states, step->material, node, q);
        UNROLLED(f, FIELDS) slope[f] = step->dt_over_width[axis] * slopes[f][i];
        product(axis, q, slope, term);
        UNROLLED(v, M) sum[node * M + v] = fused(weight, term[v], sum[node * M + v]);
      }
    }
    SYNC();
  }
#endif
}
