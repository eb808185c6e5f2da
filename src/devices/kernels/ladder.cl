// The predictor of a nonlinear PDE, as in methods/ader/ladder.cpp. The matrices of a stage lie in
// the table `ladder`.
#define BANK (STAGES * SLICE)
#define PREDICTOR_ROOM (2 * SLICE + 2 * BANK + SLICE + PREDICTION)

INLINE Lanes flux_in(Lanes prediction, int axis) {
  return prediction + NODES * FIELDS + axis * SLICE;
}

INLINE void integrate(const BatchStep* step, const Rates* rates, Table row, int columns, int node,
                      Real* q) {
  load_state(step->start, step->material, node, q);
  EACH(j, columns) {
    const Lanes rate = rate_number(rates, j) + node * M;
    UNROLLED(v, M) q[v] = fused(row[j], rate[v], q[v]);
  }
}

static void store_states(const BatchStep* step, const Rates* rates, Table row, int columns,
                         int first, int nodes, Lanes states) {
  SHARED(i, nodes) {
    Real q[FIELDS];
    integrate(step, rates, row, columns, first + i, q);
    UNROLLED(v, M) states[(first + i) * M + v] = q[v];
  }
  SYNC();
}

// The rates at the times of a rung. Without any known, that is the one at the start.
static void add_rates(const BatchStep* step, const Rates* rates, Table rung, int times, Lanes room,
                      Lanes result) {
  const Lanes states = rates->known == 0 ? step->start : room;
  EACH(time, times) {
    const Lanes rate = result + time * SLICE;
    BLOCKS(first) {
      store_states(step, rates, rung + time * rates->known, rates->known, first,
                   rates->known == 0 ? 0 : BLOCK, states);
      flux_slopes_in_block(step, minus_derivative, 1, states, first, rate);
    }
    flux_slopes_along_z(step, minus_derivative, 1, states, rate);
    add_local_terms(step, states, 1, rate);
  }
}

INLINE void add_weak_slopes(const BatchStep* step, const int axis, int first_node, int nodes,
                            Lanes prediction, Lanes update) {
  const Lanes base = axis == 0 ? step->start : update;
  const Real factor = step->dt_over_width[axis];
  const int stride = stride_of(axis) * M;
  SHARED(line, nodes / N) {
    const int first = (first_node + start_of_line(line, axis)) * M;
    EACH(v, M) {
      const EvenOdd parts = load_line(flux_in(prediction, axis) + first + v, stride);
      Real slope[N];
      times(weak_derivative, &parts, slope);
      UNROLLED(i, N) {
        const int at = first + v + i * stride;
        update[at] = fused(factor, slope[i], base[at]);
      }
    }
  }
  SYNC();
}

// The means over the step, and the update that follows from them.
static void average(const BatchStep* step, const Rates* rates, Lanes room, Lanes prediction,
                    Lanes update) {
  const int k = rates->known;
  const int columns = k + exit_times[k];
  const Table to_final = ladder + to_final_at[k];
  const Table weights = ladder + final_weights_at[k];
  SYNC();
  BLOCKS(first) {
    SHARED(i, BLOCK) {
      const int node = first + i;
      Real mean[M], mean_flux[D][M];
      UNROLLED(v, M) mean[v] = 0.0;
      UNROLLED(axis, D) UNROLLED(v, M) mean_flux[axis][v] = 0.0;
      EACH(time, final_times[k]) {
        Real q[FIELDS], f[M];
        integrate(step, rates, to_final + time * columns, columns, node, q);
        UNROLLED(v, M) mean[v] = fused(weights[time], q[v], mean[v]);
        UNROLLED(axis, D) {
          flux(axis, q, f);
          UNROLLED(v, M) mean_flux[axis][v] = fused(weights[time], f[v], mean_flux[axis][v]);
        }
      }
      UNROLLED(v, M) prediction[node * M + v] = mean[v];
      UNROLLED(axis, D) UNROLLED(v, M) flux_in(prediction, axis)[node * M + v] = mean_flux[axis][v];
    }
    SYNC();
    UNROLLED(axis, 2) add_weak_slopes(step, axis, first, BLOCK, prediction, update);
  }
  if (D == 3) add_weak_slopes(step, D - 1, 0, NODES, prediction, update);
#if HAS_SOURCE || HAS_PRODUCT
  EACH(time, final_times[k]) {
    store_states(step, rates, to_final + time * columns, columns, 0, NODES, room);
    add_local_terms(step, room, weights[time], update);
  }
#endif
}

INLINE void copy_lanes(Mask chosen, Lanes from, int size, Lanes to) {
  EACH(i, size) to[i] = chosen ? from[i] : to[i];
}

// Returns the operations for one cell.
static double evolve(const BatchStep* step, Lanes prediction, Lanes update, Lanes room) {
  Rates rates = {room + SLICE, room + 2 * SLICE, room + 2 * SLICE + BANK, 0};
  const Lanes aside = room + 2 * SLICE + 2 * BANK;
  Real tolerances[M];
  double flops = 0;
  Mask climbing = (Real)(0.0) == 0.0;
  for (int k = 0; ANY(climbing); rates.known = ++k) {
    Mask leaving = k + 1 == STAGES ? climbing : (Mask)(0);
    if (0 < k && k + 1 < STAGES) leaving = may_leave(step, &rates, climbing, tolerances);
    if (ANY(leaving)) {
      // The first to leave may overwrite the lanes of the others.
      const bool is_first = WIDTH == 1 || ALL(climbing);
      add_rates(step, &rates, ladder + to_exit_at[k], exit_times[k], room, rates.fresh);
      average(step, &rates, room, is_first ? prediction : aside + SLICE, is_first ? update : aside);
      if (!is_first) {
        copy_lanes(leaving, aside, SLICE, update);
        copy_lanes(leaving, aside + SLICE, SLICE, prediction);
        copy_lanes(leaving, flux_in(aside + SLICE, 0), D * SLICE, flux_in(prediction, 0));
      }
      flops += flops_of_leaving[k];
    }
    climbing = climbing && !leaving;
    if (!ANY(climbing)) break;
    const Lanes found = k == 0 ? rates.first : rates.fresh;
    add_rates(step, &rates, ladder + to_next_at[k], max(k, 1), room, found);
    flops += flops_of_climbing[k];
    if (k == 0) continue;
    rates.fresh = rates.kept;
    rates.kept = found;
  }
  return flops;
}
