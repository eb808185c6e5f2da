// The two shapes of the kernels. A work group takes a batch of WIDTH cells, or a face.
//
//   vectors: a group is one work item, and a Real has a lane for each cell of the batch.
//   groups:  a group shares the nodes of one cell among GROUP work items, and a Real is a double.
//
// All arithmetic follows that of the CPU's kernels, operation by operation.
#pragma OPENCL FP_CONTRACT OFF

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED(i, size) _Pragma("unroll") for (int i = 0; i < (size); ++i)
#define EACH(i, size) for (int i = 0; i < (size); ++i)
#define JOINED(a, b) a##b
#define WIDE(name, width) JOINED(name, width)

#if WIDTH > 1
typedef WIDE(double, WIDTH) Real;
typedef WIDE(long, WIDTH) Mask;
#define LOAD(from) WIDE(vload, WIDTH)(0, from)
#define STORE(value, to) WIDE(vstore, WIDTH)(value, 0, to)
#define ANY any
#define ALL all
#define SHARED EACH
#define SYNC() (void)0
#else
typedef double Real;
typedef int Mask;
#define LOAD(from) (*(from))
#define STORE(value, to) (*(to) = (value))
#define ANY(mask) ((mask) != 0)
#define ALL ANY
#define SHARED(i, size) for (int i = get_local_id(0); i < (size); i += GROUP)
#define SYNC() barrier(CLK_GLOBAL_MEM_FENCE)
#endif

// For a branch with barriers in it. Unless it stands between two of its own, PoCL 3.1 lets the
// first work item take the branches round it for all others.
#define WHEN(condition) if ((SYNC(), (condition)) && (SYNC(), true))

#define KERNEL __kernel __attribute__((reqd_work_group_size(GROUP, 1, 1))) void

// Each group takes one stretch of the items.
#define OF_GROUP(i, size)                                          \
  for (int i = (long)(size) * get_group_id(0) / get_num_groups(0), \
           end = (long)(size) * (get_group_id(0) + 1) / get_num_groups(0); i < end; ++i)

// The items of a kernel whose work items do not work together.
#define OF_ITEM(i, size) for (int i = get_global_id(0); i < (size); i += get_global_size(0))

// The starts of the Reals that cover a plain array, shared or for one work item.
#define CHUNKS(i, size) for (int i = WIDTH * get_local_id(0); i < (size); i += WIDTH * GROUP)
#define OWN_CHUNKS(i, size) for (int i = 0; i < (size); i += WIDTH)

typedef __global double* Values;
typedef const __global double* ConstValues;
typedef __global Real* Lanes;  // node by node, with all variables of each
typedef __constant double* Table;

// FUSED, LARGER and SMALLER do what the CPU's vectors do, also with NaN and signed zeros.
INLINE Real fused(Real a, Real b, Real c) { return FUSED(a, b, c); }
INLINE Real larger(Real a, Real b) { return LARGER(a, b); }
INLINE Real smaller(Real a, Real b) { return SMALLER(a, b); }

// Spare lanes repeat the first, so that they hold a state as valid as that one.
INLINE Real load_chunk(ConstValues array, int first, int size) {
  if (size % WIDTH == 0 || first + WIDTH <= size) return LOAD(array + first);
  double lanes[WIDTH];
  UNROLLED(i, WIDTH) lanes[i] = array[first + (i < size % WIDTH ? i : 0)];
  return LOAD(lanes);
}

INLINE void store_chunk(Real value, Values array, int first, int size) {
  if (size % WIDTH == 0 || first + WIDTH <= size) {
    STORE(value, array + first);
    return;
  }
  double lanes[WIDTH];
  STORE(value, lanes);
  UNROLLED(i, WIDTH) if (i < size % WIDTH) array[first + i] = lanes[i];
}

INLINE void copy_values(ConstValues from, int size, Values to) {
  CHUNKS(i, size) store_chunk(load_chunk(from, i, size), to, i, size);
}

// A CPU has no other work group to turn to while it waits for memory.
INLINE void fetch_ahead(ConstValues values, int size) {
#if WIDTH > 1 && defined(__clang__)
  for (int i = 0; i < size; i += 8) __builtin_prefetch((const void*)(long)(values + i), 0, 2);
#endif
}

INLINE double largest_lane(Real value) {
  double lanes[WIDTH];
  STORE(value, lanes);
  double most = lanes[0];
  UNROLLED(i, WIDTH) most = lanes[i] > most ? lanes[i] : most;
  return most;
}

// Of all work items of a group. The room has a place for each.
INLINE double largest_in_group(Real value, Values room) {
  room[get_local_id(0)] = largest_lane(value);
  SYNC();
  double most = room[0];
  EACH(i, GROUP) most = room[i] > most ? room[i] : most;
  SYNC();
  return most;
}

// By one work item, in the order of a CPU with vectors of LANES. The weights end with zeros.
INLINE double weighted_sum(Table weights, ConstValues values, int size) {
  Real sums[LANES / WIDTH];
  UNROLLED(k, LANES / WIDTH) sums[k] = 0.0;
  for (int first = 0; first < size; first += LANES) {
    UNROLLED(k, LANES / WIDTH) {
      const int i = first + k * WIDTH;
      if (i < size) sums[k] = fused(LOAD(weights + i), load_chunk(values, i, size), sums[k]);
    }
  }
  double lanes[LANES];
  UNROLLED(k, LANES / WIDTH) STORE(sums[k], lanes + k * WIDTH);
  for (int pairs = LANES / 2; pairs > 0; pairs /= 2) {
    EACH(i, pairs) lanes[i] = lanes[2 * i] + lanes[2 * i + 1];
  }
  return lanes[0];
}
