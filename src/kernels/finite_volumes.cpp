// Finite volumes as a predictor-corrector scheme, as in the paper's appendix. The predictor is the
// identity. A trace holds a cell's two outer layers of volumes, the nearer first. A Riemann result
// holds the flux and the neighbour's nearer layer, with which `integrate_face` does the inside.
#include <algorithm>
#include <utility>

#include "kernels/kernels.hpp"
#include "numerics/simd.hpp"
#include "support/buffer.hpp"

namespace tacet {
namespace {

/// Between minmod (1), which smears, and the monotonised central slope (2), which ripples.
constexpr double second_order_steepness = 1.5;

/// Volumes in a box that has a layer of ghosts all round, and arrays of that shape. Kernels run
/// over the ghosts between rows too. Whatever those and the corners hold, no result depends on it.
class Box {
 public:
  Box(int fields, std::array<int, 3> neighbour, int size, int first, int last)
      : neighbour(neighbour), first(first), run(last - first + 1), size_(padded(size)) {
    thread_local Buffer scratch;
    double* next = scratch.at_least(std::size_t{11} * fields * size_);
    const auto take = [&] { return Fields{std::exchange(next, next + fields * size_), size_}; };
    state = take();
    primitive = take();
    change = take();
    for (Fields& face : faces) face = take();
    flux = {take(), take()};
  }

  void hancock(const Physics& physics, const Point& inverse_width, double dt, double steepness,
               bool with_change) const {
    HancockStep step{primitive + first, neighbour, {}, dt, steepness, {}, {}};
    for (int axis = 0; axis < 3; ++axis) step.dt_over_width[axis] = dt * inverse_width[axis];
    for (int side = 0; side < 6; ++side) step.faces[side] = faces[side] + first;
    if (with_change) step.change = change + first;
    physics.hancock(step, run);
  }

  /// For each volume from `first` on, and the next along `axis`: their upper and lower flux.
  void solve_riemann(const Physics& physics, int axis) const {
    const int next = first + neighbour[axis];
    physics.solve_riemann(axis, {faces[2 * axis + 1] + first, {}, flux[1] + first},
                          {faces[2 * axis] + next, {}, flux[0] + next}, run - neighbour[axis]);
  }

  std::array<int, 3> neighbour;
  int first;
  int run;
  Fields state;
  Fields primitive;
  Fields change;
  std::array<Fields, 6> faces;
  std::array<Fields, 2> flux;  ///< Through a volume's lower and upper side.

 private:
  int size_;
};

void copy_to(ConstFields from, int fields, std::span<const int> places, Fields to) {
  for (int field = 0; field < fields; ++field) {
    for (int i = 0; i < count(places); ++i) to[field][places[i]] = from[field][i];
  }
}

void copy_from(ConstFields from, std::span<const int> places, int fields, Fields to) {
  for (int field = 0; field < fields; ++field) {
    for (int i = 0; i < count(places); ++i) to[field][i] = from[field][places[i]];
  }
}

/// The same for places that come in rows of n neighbours.
template <bool IntoBox>
TACET_KERNEL void copy_rows(ConstFields from, int fields, std::span<const int> places, int n,
                            Fields to) {
  for (int row = 0; row < count(places); row += n) {
    const ConstFields source = from + (IntoBox ? row : places[row]);
    const Fields target = to + (IntoBox ? places[row] : row);
    simd::for_each_chunk(n, [&](auto chunk) {
      for (int field = 0; field < fields; ++field)
        chunk.store(chunk.load_or_zero(source[field]), target[field]);
    });
  }
}
constexpr auto into_box = copy_rows<true>;
constexpr auto out_of_box = copy_rows<false>;

class FiniteVolumes final : public Kernels {
 public:
  FiniteVolumes(const Physics& pde, int degree, int order)
      : Kernels(pde, Basis::subcells(pde.dimension(), 2 * degree + 1), 2 * pde.fields(),
                pde.variables() + pde.fields(), 0),
        d_(pde.dimension()),
        m_(pde.variables()),
        fields_(pde.fields()),
        n_(2 * degree + 1),
        points_(basis().points()),
        face_points_(face_basis().points()),
        steepness_(order == 2 && n_ > 1 ? second_order_steepness : 0),
        samples_{{{0, 0.5 / n_, 1}, {0, 1.5 / n_, 1}}},
        in_box_(boxed(d_)),
        in_layer_(boxed(d_ - 1)) {
    for (int side = 0; side < 2 * d_; ++side) {
      const int outwards = (is_upper(side) ? 1 : -1) * power(n_ + 2, axis_of(side));
      for (int point = 0; point < face_points_; ++point) {
        for (const int depth : {0, 1}) {
          const int i = std::min(depth, n_ - 1);
          layers_[side][depth].push_back(
              on_line(point, axis_of(side), is_upper(side) ? n_ - 1 - i : i, n_));
        }
        edge_[side].push_back(in_box_[layers_[side][0].back()]);
        halo_[side].push_back(edge_[side].back() + outwards);
      }
    }
  }

  double predict(Batch cells, double dt, Lanes* /*prediction*/,
                 Prefetcher& /*prefetcher*/) const override {
    for (const CellArrays& cell : cells) {
      std::copy_n(cell.solution, sizes().volume, cell.update);
      if (cell.forcing == nullptr) continue;
      std::vector<double> rate(m_ * points_);
      (*cell.forcing)(0.5, {rate.data(), points_});
      for (int i = 0; i < count(rate); ++i) cell.update[i] += dt * rate[i];
    }
    return 0;
  }

  void extrapolate(Batch cells, const Lanes* /*prediction*/) const override {
    for (const CellArrays& cell : cells) {
      for (int side = 0; side < 2 * d_; ++side) {
        double* trace = cell.hull + side * padded(sizes().trace);
        for (const int depth : {0, 1}) {
          copy_from({cell.solution, points_}, layers_[side][depth], fields_, layer(trace, depth));
        }
      }
    }
  }

  /// Works on a box of the four layers round the face, so that both cells get the same flux.
  void solve_riemann(const FaceArrays& face, double dt) const override {
    const int plane = power(n_ + 2, d_ - 1);
    std::array<int, 3> neighbour{};
    neighbour[face.axis] = plane;
    for (int i = 0; i + 1 < d_; ++i) neighbour[tangent(face.axis, i)] = power(n_ + 2, i);
    const Box box(fields_, neighbour, 4 * plane, plane + in_layer_.front(),
                  2 * plane + in_layer_.back());

    const std::array<ConstFields, 4> layers{layer(face.left, 1), layer(face.left, 0),
                                            layer(face.right, 0), layer(face.right, 1)};
    for (int i = 0; i < 4; ++i) into_box(layers[i], fields_, in_layer_, n_, box.state + i * plane);
    physics().to_primitive(box.state, 4 * plane, box.primitive);
    if (steepness_ > 0) continue_sideways(box.primitive + plane, 2 * plane);
    box.hancock(physics(), per_volume(face.inverse_width), dt, steepness_, false);
    box.solve_riemann(physics(), face.axis);

    const auto hand_over = [&](Fields flux, Fields halo, double* result) {
      out_of_box(flux, m_, in_layer_, n_, {result, face_points_});
      out_of_box(halo, fields_, in_layer_, n_, {result + m_ * face_points_, face_points_});
    };
    hand_over(box.flux[1] + plane, box.state + 2 * plane, face.left_flux);
    hand_over(box.flux[0] + 2 * plane, box.state + plane, face.right_flux);
  }

  void integrate_face(const double* fluxes, int stride, const Point& inverse_width, double dt,
                      double* update) const override {
    const int size = power(n_ + 2, d_);
    const Box box(fields_, {1, n_ + 2, (n_ + 2) * (n_ + 2)}, size, in_box_.front(), in_box_.back());
    const Fields q{update, points_};
    into_box(q, fields_, in_box_, n_, box.state);
    for (int side = 0; side < 2 * d_; ++side) {
      const ConstFields result{fluxes + side * stride, face_points_};
      copy_to({result[m_], face_points_}, fields_, halo_[side], box.state);
    }
    physics().to_primitive(box.state, size, box.primitive);

    for (const double steepness : {steepness_, 0.0}) {
      advance(box, {fluxes, stride}, per_volume(inverse_width), dt, steepness);
      out_of_box(box.change, m_, in_box_, n_, q);
      if (physics().physical(q, points_)) return;
    }
    make_physical(physics(), basis(), update);
  }

  void ghost_trace(const BoundaryArrays& boundary, double* ghost) const override {
    for (const int depth : {0, 1}) {
      for (int point = 0; point < face_points_; ++point) {
        layer(ghost, depth).set(point, fields_, ghost_state(boundary, depth, point));
      }
    }
  }

  [[nodiscard]] std::span<const BoundarySample> boundary_samples() const override {
    return samples_;
  }

  [[nodiscard]] double stability_limit() const override { return 1.0 / n_; }

  [[nodiscard]] Flops flops() const override {
    const double flux = physics().names().flux_flops;
    const double hancock = 4 * flux + 14 * d_ * m_;
    const double riemann = flux + 5 * m_;
    return {.extrapolate = 0,
            .solve_riemann = d_ * face_points_ * (2 * hancock + riemann),
            .integrate_face = points_ * (hancock + d_ * (riemann + 3 * m_)),
            .update = points_ * (flux + 2 * m_)};
  }

 private:
  /// Leaves the next states in `box.change`. `results[side]` has the fluxes through the outside.
  void advance(const Box& box, ConstFields results, const Point& inverse_width, double dt,
               double steepness) const {
    const bool local_terms = physics().traits().source || physics().traits().product;
    box.hancock(physics(), inverse_width, dt, steepness, local_terms);
    ConstFields sum = local_terms ? box.change : box.state;
    if (local_terms)
      add_to_change(box, sum,
                    [&](auto chunk, int v) { return chunk.load(box.state[v] + box.first); });
    for (int axis = 0; axis < d_; ++axis, sum = box.change) {
      if (n_ > 1) box.solve_riemann(physics(), axis);
      for (const int end : {0, 1}) {
        const int side = 2 * axis + end;
        copy_to({results[side], face_points_}, m_, edge_[side], box.flux[end]);
      }
      add_to_change(box, sum, [&, factor = dt * inverse_width[axis]](auto chunk, int v) {
        return factor *
               (chunk.load(box.flux[0][v] + box.first) - chunk.load(box.flux[1][v] + box.first));
      });
    }
  }

  template <class Term>
  TACET_KERNEL void add_to_change(const Box& box, ConstFields sum, Term term) const {
    for (int v = 0; v < m_; ++v) {
      simd::for_each_chunk(box.run, [&](auto chunk) {
        chunk.store(chunk.load(sum[v] + box.first) + term(chunk, v), box.change[v] + box.first);
      });
    }
  }

  /// The volumes beside a layer belong to cells that share no face with this one. Ghosts that
  /// repeat the next difference but one give the outer volumes a one-sided slope instead.
  void continue_sideways(Fields layers, int size) const {
    for (int i = 0; i + 1 < d_; ++i) {
      const int step = power(n_ + 2, i);
      for (int line = 0; line < size / (n_ + 2); ++line) {
        const Fields start = layers + on_line(line, i, 0, n_ + 2);
        for (int field = 0; field < fields_; ++field) {
          double* w = start[field];
          w[0] = w[step] - (w[3 * step] - w[2 * step]);
          w += (n_ + 1) * step;
          w[0] = w[-step] - (w[-3 * step] - w[-2 * step]);
        }
      }
    }
  }

  [[nodiscard]] State ghost_state(const BoundaryArrays& boundary, int depth, int point) const {
    const Physics& pde = physics();
    const State inside = layer(boundary.trace, depth).state(point, fields_);
    switch (boundary.kinds[point]) {
      case BoundaryKind::wall:
        return pde.wall(inside, axis_of(boundary.side));
      case BoundaryKind::free_surface:
        return pde.free_surface(inside, axis_of(boundary.side));
      case BoundaryKind::outflow: {
        const State edge = layer(boundary.trace, 0).state(point, fields_);
        return pde.outflow(edge, edge, boundary.side);
      }
      default: {
        State primitive = pde.to_primitive(inside);  // for its material
        std::copy_n(boundary.prescribed[depth * face_points_ + point].begin(), m_,
                    primitive.begin());
        return pde.from_primitive(primitive);
      }
    }
  }

  template <class T>
  [[nodiscard]] FieldsOf<T> layer(T* trace, int depth) const {
    return {trace + depth * fields_ * face_points_, face_points_};
  }

  [[nodiscard]] Point per_volume(const Point& inverse_width) const {
    return {n_ * inverse_width[0], n_ * inverse_width[1], n_ * inverse_width[2]};
  }

  /// The place of each volume in a box with ghosts.
  [[nodiscard]] std::vector<int> boxed(int dimension) const {
    std::vector<int> places(power(n_, dimension));
    for (int point = 0; point < count(places); ++point) {
      for (int axis = 0; axis < dimension; ++axis) {
        places[point] += (digits(point, n_)[axis] + 1) * power(n_ + 2, axis);
      }
    }
    return places;
  }

  int d_;
  int m_;
  int fields_;
  int n_;
  int points_;
  int face_points_;
  double steepness_;
  std::array<BoundarySample, 2> samples_;
  std::vector<int> in_box_;
  std::vector<int> in_layer_;
  std::array<std::array<std::vector<int>, 2>, 6> layers_;  ///< Of each side, in the cell.
  std::array<std::vector<int>, 6> edge_;                   ///< The nearer layer, in the box.
  std::array<std::vector<int>, 6> halo_;                   ///< The ghosts beyond it.
};

}  // namespace

std::unique_ptr<Kernels> make_finite_volumes(const Physics& physics, int degree, int order) {
  return std::make_unique<FiniteVolumes>(physics, degree, order);
}

}  // namespace tacet
