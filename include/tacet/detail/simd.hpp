// The SIMD real, and the few operations that xsimd lacks. No other file has intrinsics.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <utility>

// GCC 12 warns about its own AVX-512 header.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <xsimd/xsimd.hpp>
#pragma GCC diagnostic pop
#else
#include <xsimd/xsimd.hpp>
#endif

#include "tacet/detail/lanes.hpp"

// A kernel has all its calls inlined, so that its vectors stay in registers. That is slow to
// compile, and with the checks of the sanitizers it would take hours.
#ifdef TACET_QUICK
#define TACET_KERNEL
#else
#define TACET_KERNEL [[gnu::flatten]]
#endif

// A device must round as the CPU does, so a kernel writes its fused multiply-adds out. In one that
// no device has, the compiler may find them itself. Only GCC can be told so for one function.
#if defined(TACET_QUICK) || defined(__clang__)
#define TACET_CPU_KERNEL TACET_KERNEL
#else
#define TACET_CPU_KERNEL [[gnu::flatten, gnu::optimize("fp-contract=fast")]]
#endif

namespace tacet::simd {

using Real = xsimd::batch<double>;
static_assert(Real::size == lane_count);

inline Real load(const Lanes& lanes) { return Real::load_aligned(lanes.of_cell.data()); }
inline void store(Real value, Lanes& lanes) { value.store_aligned(lanes.of_cell.data()); }

/// a b + c. It is rounded once if the processor can do that.
inline Real fused(Real a, Real b, Real c) { return xsimd::fma(a, b, c); }

/// A loop that is spelt out, with its index a constant. Arrays of vectors then stay in registers.
template <int Size, class Body>
void unrolled(Body body) {
  [&]<int... I>(std::integer_sequence<int, I...>) { (body(std::integral_constant<int, I>{}), ...); }
  (std::make_integer_sequence<int, Size>{});
}

namespace detail {

using Native = double __attribute__((vector_size(sizeof(Real))));

template <int Distance, int... I>
Native partners(Native v, std::integer_sequence<int, I...> /*lanes*/) {
  return __builtin_shufflevector(v, v, (I ^ Distance)...);
}

/// Each lane gets the result of its group of 2 `Distance` lanes.
template <int Distance = lane_count / 2, class Combine>
Native reduce(Real v, Combine combine) {
  if constexpr (Distance == 0) {
    return v.data;
  } else {
    const Real other(partners<Distance>(v.data, std::make_integer_sequence<int, lane_count>{}));
    return reduce<Distance / 2>(combine(v, other), combine);
  }
}

/// Swaps the off-diagonal blocks of width `Block` between two rows.
template <int Block, int... I>
void swap_blocks(Real& upper, Real& lower, std::integer_sequence<int, I...> /*lanes*/) {
  const Native a = upper.data;
  const Native b = lower.data;
  upper = Real(__builtin_shufflevector(a, b, ((I & Block) != 0 ? lane_count + I - Block : I)...));
  lower = Real(__builtin_shufflevector(a, b, ((I & Block) != 0 ? lane_count + I : I + Block)...));
}

}  // namespace detail

inline double sum(Real v) {
  return detail::reduce(v, [](Real a, Real b) { return a + b; })[0];
}
inline constexpr auto larger = [](Real a, Real b) { return max(a, b); };
inline double largest(Real v) { return detail::reduce(v, larger)[0]; }
inline double smallest(Real v) {
  return detail::reduce(v, [](Real a, Real b) { return min(a, b); })[0];
}

/// Lane i of the result is that of all lanes of the vector `first` + i. Those past the last repeat
/// it. With a smaller `Width`, each group of so many lanes has results of its own.
template <int Width = lane_count, std::size_t Size, class Combine>
Real reduce_each(const std::array<Real, Size>& vectors, int first, Combine combine) {
  if constexpr (Width == 1) {
    return vectors[std::min<std::size_t>(first, Size - 1)];
  } else {
    Real upper = reduce_each<Width / 2>(vectors, first, combine);
    Real lower = first + Width / 2 < static_cast<int>(Size)
                     ? reduce_each<Width / 2>(vectors, first + Width / 2, combine)
                     : upper;
    detail::swap_blocks<Width / 2>(upper, lower, std::make_integer_sequence<int, lane_count>{});
    return combine(upper, lower);
  }
}

/// Lane i of the result is lane `Source(i)` of the vector.
template <class Source>
Real shuffled(Real v, Source /*source*/) {
  return [native = detail::Native(v.data)]<int... I>(std::integer_sequence<int, I...>) {
    return Real(__builtin_shufflevector(native, native, Source{}(I)...));
  }
  (std::make_integer_sequence<int, lane_count>{});
}

inline LaneSet lanes_where(Real::batch_bool_type condition) {
  const detail::Native flags = select(condition, Real(1.0), Real(0.0)).data;
  LaneSet lanes;
  for (int i = 0; i < lane_count; ++i) lanes[i] = flags[i] != 0;
  return lanes;
}

template <int Block = 1>
void transpose(std::array<Real, lane_count>& rows) {
  if constexpr (Block < lane_count) {
    for (int i = 0; i < lane_count; ++i) {
      if ((i & Block) != 0) continue;
      detail::swap_blocks<Block>(rows[i], rows[i + Block],
                                 std::make_integer_sequence<int, lane_count>{});
    }
    transpose<2 * Block>(rows);
  }
}

/// A whole vector's worth of the entries of plain arrays.
struct FullChunk {
  int first;

  [[nodiscard]] Real load(const double* array) const { return Real::load_unaligned(array + first); }
  [[nodiscard]] Real load_or_zero(const double* array) const { return load(array); }
  void store(Real value, double* array) const { value.store_unaligned(array + first); }
};

/// Half of that. Unlike masked accesses, these never reach into the next cache line.
struct HalfChunk {
  int first;

  [[nodiscard]] Real load(const double* array) const {
    return joined(half(array), half(array), all);
  }
  [[nodiscard]] Real load_or_zero(const double* array) const {
    return joined(half(array), Half{}, all);
  }
  void store(Real value, double* array) const { std::memcpy(array + first, &value, sizeof(Half)); }

  /// Two arrays share a vector.
  [[nodiscard]] Real load(const double* lower, const double* upper) const {
    return joined(half(lower), half(upper), all);
  }
  void store(Real value, double* lower, double* upper) const {
    store(shuffled(value, [](int i) { return i | lane_count / 2; }), upper);
    store(value, lower);
  }

  using Half = double __attribute__((vector_size(sizeof(Real) / 2)));
  static constexpr auto all = std::make_integer_sequence<int, lane_count>{};

  [[nodiscard]] Half half(const double* array) const {
    Half values;
    std::memcpy(&values, array + first, sizeof(Half));
    return values;
  }
  template <int... I>
  static Real joined(Half lower, Half upper, std::integer_sequence<int, I...> /*lanes*/) {
    return Real(__builtin_shufflevector(lower, upper, I...));
  }
};

/// One entry. A masked store would hold up the next load of those beside it.
struct SingleChunk {
  int first;

  [[nodiscard]] Real load_or_zero(const double* array) const {
    return Real(detail::Native{array[first]});
  }
  void store(Real value, double* array) const { array[first] = detail::Native(value.data)[0]; }
};

/// Any other number of entries that are left at the end.
struct LastChunk {
  int first;
  int size;

  /// Spare lanes repeat the first entry, so that they hold a state as valid as that one.
  [[nodiscard]] Real load(const double* array) const {
    return load_over(Real(array[first]), array);
  }
  [[nodiscard]] Real load_or_zero(const double* array) const { return load_over(Real(0.0), array); }

#if defined(__AVX512F__)
  [[nodiscard]] __mmask8 mask() const { return static_cast<__mmask8>((1U << size) - 1); }
  [[nodiscard]] Real load_over(Real spare, const double* array) const {
    return _mm512_mask_loadu_pd(spare, mask(), array + first);
  }
  void store(Real value, double* array) const {
    _mm512_mask_storeu_pd(array + first, mask(), value);
  }
#else
  [[nodiscard]] Real load_over(Real spare, const double* array) const {
    detail::Native lanes = spare.data;
    for (int i = 0; i < lane_count - 1; ++i) {
      if (i < size) lanes[i] = array[first + i];
    }
    return Real(lanes);
  }
  void store(Real value, double* array) const {
    const detail::Native lanes = value.data;
    for (int i = 0; i < lane_count - 1; ++i) {
      if (i < size) array[first + i] = lanes[i];
    }
  }
#endif
};

/// The chunk of `Size` entries from `First` on, or of as many as fit.
template <int First, int Size>
auto chunk_of() {
  if constexpr (Size >= lane_count) {
    return FullChunk{First};
  } else if constexpr (Size == 1) {
    return SingleChunk{First};
  } else if constexpr (2 * Size == lane_count) {
    return HalfChunk{First};
  } else {
    return LastChunk{First, Size};
  }
}

/// Calls `body` with chunks that cover the entries 0 to size - 1.
template <class Body>
void for_each_chunk(int size, Body body) {
  int first = 0;
  for (; first + lane_count <= size; first += lane_count) body(FullChunk{first});
  if (2 * (size - first) == lane_count) {
    body(HalfChunk{first});
  } else if (first < size) {
    body(LastChunk{first, size - first});
  }
}

}  // namespace tacet::simd
