#include "methods/curved/turning.hpp"

#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

using simd::Real;

template <int Dim>
using Vector = std::array<Real, Dim>;
template <int Dim>
using Square = std::array<Vector<Dim>, Dim>;

/// The frame is right-handed, and is that of the box if the normal is the axis. In 3D it is that of
/// Duff and others (2017), which has no pole.
template <int Dim, int Axis>
Square<Dim> frame_round(const Vector<Dim>& n) {
  constexpr int b = (Axis + 1) % Dim;
  Square<Dim> rows;
  rows[Axis] = n;
  if constexpr (Dim == 2) {
    rows[b][b] = n[Axis];
    rows[b][Axis] = -n[b];
  } else {
    constexpr int c = (Axis + 2) % 3;
    const Real sign = select(n[Axis] < Real(0.0), Real(-1.0), Real(1.0));
    const Real bend = -1.0 / (sign + n[Axis]);
    rows[b][b] = 1.0 + sign * n[b] * n[b] * bend;
    rows[b][c] = sign * n[b] * n[c] * bend;
    rows[b][Axis] = -sign * n[b];
    rows[c][b] = n[b] * n[c] * bend;
    rows[c][c] = sign + n[c] * n[c] * bend;
    rows[c][Axis] = -n[c];
  }
  return rows;
}

template <int Dim, int Axis>
TACET_CPU_KERNEL void find_frames(std::array<ConstFields, 2> normals, int points, Fields entries) {
  simd::for_each_chunk(points, [&](auto chunk) {
    Vector<Dim> n;
    Real square(0.0);
    simd::unrolled<Dim>([&](auto i) {
      n[i] = 0.5 * (chunk.load(normals[0][i]) + chunk.load(normals[1][i]));
      square += n[i] * n[i];
    });
    const Real area = sqrt(square);
    const Real per_area = 1.0 / area;
    simd::unrolled<Dim>([&](auto i) { n[i] *= per_area; });
    const Square<Dim> rows = frame_round<Dim, Axis>(n);
    simd::unrolled<Dim * Dim>([&](auto i) { chunk.store(rows[i / Dim][i % Dim], entries[i]); });
    chunk.store(area, entries[Dim * Dim]);
    chunk.store(per_area, entries[Dim * Dim + 1]);
  });
}

template <int Dim>
Real inner_product(const Vector<Dim>& a, const Vector<Dim>& b) {
  Real sum = a[0] * b[0];
  simd::unrolled<Dim - 1>([&](auto i) { sum = simd::fused(a[i + 1], b[i + 1], sum); });
  return sum;
}

constexpr int entry_of_tensor(int dimension, int i, int j) {
  return i == j ? i : dimension + i + j - 1;
}

template <int Dim, class Load, class Store>
void turn_tensor(const Square<Dim>& rows, double shear, Load load, Store store) {
  Square<Dim> tensor;
  simd::unrolled<Dim * Dim>([&](auto k) {
    const Real value = load(entry_of_tensor(Dim, k / Dim, k % Dim));
    tensor[k / Dim][k % Dim] = k / Dim == k % Dim ? value : value * (1 / shear);
  });
  simd::unrolled<Dim>([&](auto i) {
    Vector<Dim> on_face;
    simd::unrolled<Dim>([&](auto k) { on_face[k] = inner_product<Dim>(tensor[k], rows[i]); });
    simd::unrolled<Dim - i>([&](auto k) {
      store(entry_of_tensor(Dim, i, i + k),
            (k == 0 ? 1 : shear) * inner_product<Dim>(rows[i + k], on_face));
    });
  });
}

/// `entry(chunk, i)` gives one of a frame, as `Frames` numbers them.
template <int Dim, bool Back, class Entry>
TACET_KERNEL void turn_parts(std::span<const Turning::Part> parts, Entry entry, ConstFields from,
                             int points, Fields to) {
  simd::for_each_chunk(points, [&](auto chunk) {
    Square<Dim> rows;
    simd::unrolled<Dim * Dim>([&](auto i) {
      (Back ? rows[i % Dim][i / Dim] : rows[i / Dim][i % Dim]) = entry(chunk, i);
    });
    const Real of_area = entry(chunk, Dim * Dim + (Back ? 0 : 1));
    for (const Turning::Part& part : parts) {
      const Real factor = part.has_area ? of_area : Real(1.0);
      const auto load = [&](int i) { return chunk.load(from[part.fields[i]]); };
      const auto store = [&](int i, Real value) {
        chunk.store(factor * value, to[part.fields[i]]);
      };
      if (part.rank == 0) {
        store(0, load(0));
      } else if (part.rank == 1) {
        Vector<Dim> vector;
        simd::unrolled<Dim>([&](auto i) { vector[i] = load(i); });
        simd::unrolled<Dim>([&](auto i) { store(i, inner_product<Dim>(rows[i], vector)); });
      } else {
        turn_tensor<Dim>(rows, part.shear, load, store);
      }
    }
  });
}

}  // namespace

void Frames::set(int dimension, int axis, const std::array<ConstFields, 2>& normals, int points) {
  static constexpr std::array kernels{find_frames<2, 0>, find_frames<2, 1>, find_frames<3, 0>,
                                      find_frames<3, 1>, find_frames<3, 2>};
  points_ = points;
  double* entries = room_.at_least(static_cast<std::size_t>(dimension * dimension + 2) * points);
  kernels[2 * (dimension - 2) + axis](normals, points, {entries, points});
}

Turning Turning::of_fluxes(int variables) const {
  Turning fluxes = *this;
  std::erase_if(fluxes.parts_, [=](const Part& part) { return part.fields[0] >= variables; });
  for (Part& part : fluxes.parts_) part.has_area = true;
  return fluxes;
}

Turning Turning::without_first(int fields) const {
  Turning rest = *this;
  std::erase_if(rest.parts_, [=](const Part& part) { return part.fields[0] < fields; });
  return Turning(dimension_, {}).followed_by(rest, -fields);
}

State Turning::in_any_frame(State sizes) const {
  for (const Part& part : parts_) {
    const auto own = std::span(part.fields)
                         .first(part.rank == 0   ? 1
                                : part.rank == 1 ? dimension_
                                                 : 3 * dimension_ - 3);
    double most = 0;
    for (const int field : own) most = std::max(most, sizes[field]);
    for (const int field : own) sizes[field] = most;
  }
  return sizes;
}

Turning Turning::followed_by(const Turning& others, int first) const {
  Turning both = *this;
  for (Part part : others.parts_) {
    for (int& field : part.fields) field += first;
    both.parts_.push_back(part);
  }
  return both;
}

template <bool Back>
void Turning::turn(ConstFields entries, ConstFields from, int points, Fields to) const {
  const auto entry = [entries](auto chunk, int i) { return chunk.load(entries[i]); };
  dimension_ == 2 ? turn_parts<2, Back>(parts_, entry, from, points, to)
                  : turn_parts<3, Back>(parts_, entry, from, points, to);
}

void Turning::into(const Frames& frames, ConstFields from, Fields to) const {
  turn<false>(frames.entries(), from, frames.points(), to);
}

void Turning::out_of(const Frames& frames, ConstFields from, Fields to) const {
  turn<true>(frames.entries(), from, frames.points(), to);
}

State Turning::into(const Frames& frames, int point, State state) const {
  turn<false>(frames.entries() + point, {state.data(), 1}, 1, {state.data(), 1});
  return state;
}

void Turning::into(const Rotation& frame, ConstFields from, int points, Fields to) const {
  const auto entry = [&frame, d = dimension_](auto /*chunk*/, int i) {
    return Real(i < d * d ? frame[i / d][i % d] : 1.0);
  };
  dimension_ == 2 ? turn_parts<2, false>(parts_, entry, from, points, to)
                  : turn_parts<3, false>(parts_, entry, from, points, to);
}

}  // namespace tacet
