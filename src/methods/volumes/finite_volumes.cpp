#include "methods/volumes/finite_volumes.hpp"

#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

/// Between minmod (1), which smears, and the monotonised central slope (2), which ripples.
constexpr double second_order_steepness = 1.5;

/// This thread's.
template <int Arrays>
std::array<Fields, Arrays> scratch_fields(int fields, int points) {
  thread_local Buffer scratch;
  return fields_in<Arrays>(scratch, fields, points);
}

/// `SubcellGrid::end` for each axis of a cube of n^3 points, and so for its first plane and line.
std::array<std::vector<double>, 3> ends_of_lines(int n) {
  std::array<std::vector<double>, 3> ends;
  for (int point = 0; point < n * n * n; ++point) {
    for (int axis = 0; axis < 3; ++axis) {
      const int i = digits(point, n)[axis];
      ends[axis].push_back((i == n - 1 ? 1 : 0) - (i == 0 ? 1 : 0));
    }
  }
  return ends;
}

}  // namespace

FiniteVolumes::FiniteVolumes(const Physics& pde, const KernelTerms& terms, int per_axis, int order,
                             bool sharp_flux, const Turning* turning)
    : Kernels(pde, terms, Basis::subcells(pde.dimension(), per_axis), {sharp_flux},
              {2 * pde.fields() + pde.variables() + face_fields_of(terms) +
                   (turning != nullptr ? 1 : 0),
               pde.variables() + pde.fields(), 0, turning}),
      d_(pde.dimension()),
      m_(pde.variables()),
      fields_(pde.fields()),
      n_(per_axis),
      points_(basis().points()),
      face_points_(face_basis().points()),
      steepness_(order == 2 && n_ > 1 ? second_order_steepness : 0),
      samples_{{{0, 0.5 / n_, 1}, {0.5, 0, 1}}},
      ends_(ends_of_lines(n_)),
      within_(those_within_steps(terms)) {
  for (int side = 0; side < 2 * d_; ++side) {
    for (const int depth : {0, 1}) {
      const int i = std::min(depth, n_ - 1);
      layers_[side][depth] = {d_, n_, axis_of(side), is_upper(side) ? n_ - 1 - i : i};
    }
    layer_places_[side].resize(3 * static_cast<std::size_t>(face_points_));
    layers_[side][0].take({basis().coordinates(), points_}, 3,
                          {layer_places_[side].data(), face_points_});
  }
}

double FiniteVolumes::predict(Batch cells, double dt, Lanes* /*prediction*/,
                              Prefetcher& /*prefetcher*/) const {
  for (const CellArrays& cell : cells) {
    if (cell.update != cell.solution) std::copy_n(cell.solution, sizes().volume, cell.update);
    if (cell.forcing != nullptr)
      cell.forcing->add(times_.weights, dt, Fields{cell.update, points_});
  }
  return 0;
}

void FiniteVolumes::extrapolate(Batch cells, const Lanes* /*prediction*/) const {
  const auto primitives = scratch_fields<6>(fields_, face_points_);
  const bool drifts = steepness_ > 0 || physics().traits().source || !within_.empty();
  for (const CellArrays& cell : cells) {
    const Fields hull{cell.hull, padded(sizes().face)};
    for (int side = 0; side < 2 * d_; ++side) {
      for (const int depth : {0, 1})
        layers_[side][depth].take({cell.solution, points_}, fields_, layer(hull[side], depth));
      if (!drifts) std::fill_n(drift_of(hull[side]).data, m_ * face_points_, 0.0);
    }
    if (!drifts) continue;
    for (int side = 0; side < 2 * d_; ++side)
      physics().to_primitive(layer(hull[side], 0), face_points_, primitives[side]);
    for (int side = 0; side < 2 * d_; ++side)
      find_drift(cell, side, primitives[side], drift_of(hull[side]));
    for (int side = 0; side < 2 * d_ && !within_.empty(); ++side) {
      const Sites outer = sites_of_layer(cell, side, layer(hull[side], 0), primitives[side]);
      for (const KernelTerm* term : within_) term->add_drift(outer, cell.dt, drift_of(hull[side]));
      if (face_term() != nullptr)
        face_term()->describe_layer(basis(), cell, side, outer,
                                    {drift_of(hull[side])[m_], face_points_});
    }
  }
}

Sites FiniteVolumes::sites_of_layer(const CellArrays& cell, int side, ConstFields conserved,
                                    ConstFields primitive) const {
  return {face_points_, conserved,          primitive, {layer_places_[side].data(), face_points_},
          cell.lower,   cell.inverse_width, cell.time};
}

void FiniteVolumes::solve_riemann(int axis, std::span<const FaceArrays> faces, double dt) const {
  with_face_term(axis, faces, [&] {
    for (const FaceArrays& face : faces) solve_face(axis, face, dt);
  });
}

void FiniteVolumes::integrate_face(const CellArrays& cell, int stride, double dt) const {
  const auto arrays = scratch_fields<10>(fields_, points_);
  double* update = cell.update;
  const Fields q{update, points_};
  physics().to_primitive(q, points_, arrays[0]);
  HancockStep step{grid(arrays[0], cell.inverse_width, d_), dt, {}, {}};
  std::copy_n(&arrays[1], 6, step.faces.begin());
  step.change = arrays[7];
  const Fields next{arrays[8].data, points_};

  std::copy_n(q[m_], (fields_ - m_) * points_, next[m_]);
  const VolumeStep of_terms{basis(), cell, cell.sites(basis(), update, arrays[0]), step.faces,
                            next};
  if (!within_.empty()) {
    std::fill_n(arrays[9].data, m_ * arrays[9].stride, 0.0);
    for (const KernelTerm* term : within_) term->add_drift(of_terms.start, dt, arrays[9]);
    step.drift = arrays[9];
  }
  for (const double steepness : {steepness_, 0.0}) {
    step.grid.steepness = steepness;
    advance(step, of_terms, {cell.hull, stride});
    for (const KernelTerm* term : within_) term->after_volumes(of_terms);
    if (physics().physical(next, points_) || repair(cell.shape.weighted(basis()), next.data)) {
      std::copy_n(next.data, m_ * points_, update);
      return;
    }
  }
  std::copy_n(next.data, m_ * points_, update);
  make_physical(cell.shape, basis(), update);
}

void FiniteVolumes::solve_against_ghost(const BoundaryArrays& boundary, double dt) const {
  const int axis = axis_of(boundary.side);
  const auto arrays = scratch_fields<4>(fields_, face_points_);
  const Fields ghost = arrays[3];
  HancockEdge edge =
      edge_of(boundary.side, boundary.face_state, boundary.inverse_width[axis], dt, arrays.data());
  fill_beyond(boundary, edge, ghost);
  edge.beyond = ghost;
  const FluxChoice choice = boundary.flux_for(physics(), flux_among(predict_edge(edge)));
  solve_against_image(boundary, choice, edge.outward, ghost);
  hand_over(edge, {boundary.flux, face_points_});
}

void FiniteVolumes::solve_against_image(const BoundaryArrays& boundary, FluxChoice choice,
                                        Fields inside, Fields room) const {
  for (int point = 0; point < face_points_; ++point) {
    room.set(
        point, fields_,
        image_of(physics(), boundary, point, inside.state(point, fields_), GhostPlace::on_face));
  }
  std::array sides{RiemannSide{inside, {boundary.flux, face_points_}}, RiemannSide{room, room}};
  if (!is_upper(boundary.side)) std::swap(sides[0], sides[1]);
  physics().solve_riemann(axis_of(boundary.side), choice, sides[0], sides[1], face_points_);
  for (const KernelTerm* term : terms()) term->after_boundary(physics(), boundary, inside, {});
}

Kernels::Flops FiniteVolumes::flops() const {
  const double flux = physics().names().flux_flops;
  const double hancock = 4 * flux + 14 * d_ * m_;
  const double riemann = flux + 5 * m_;
  return {.extrapolate = 2 * (d_ - 1) * face_points_ * hancock,
          .solve_riemann = face_points_ * (2 * hancock + d_ * riemann),
          .integrate_face = points_ * (hancock + d_ * (riemann + 3 * m_)),
          .update = points_ * (flux + 2 * m_)};
}

void FiniteVolumes::solve_face(int axis, const FaceArrays& face, double dt) const {
  const auto arrays = scratch_fields<8>(fields_, face_points_);
  std::array<HancockEdge, 2> edges;
  for (const int i : {0, 1}) {
    const double own = face.inverse_width[i];
    const double other = face.inverse_width[1 - i];
    edges[i] = edge_of(2 * axis + 1 - i, face.states[i], own, dt + 2 * face.age[i], &arrays[3 * i]);
    edges[i].beyond = layer(face.states[1 - i], 0);
    edges[i].nearness = other > 0 ? 2 * other / (own + other) : 2;
    if (own == 0) edges[i].dt = 0;  // it is in the middle of the step already
  }
  for (const int i : {0, 1}) {
    if (face.age[i] > 0 && face.inverse_width[0] > 0 && face.inverse_width[1] > 0)
      synchronise(face.age[i], &arrays[6], edges[i], edges[1 - i]);
  }
  const std::array sensed{predict_edge(edges[0]), predict_edge(edges[1])};
  const FluxChoice choice = flux_among(
      {std::min(sensed[0].low, sensed[1].low), std::max(sensed[0].high, sensed[1].high)});
  solve_between(axis, choice, face, {edges[0].outward, edges[1].outward});
  for (const int i : {0, 1}) hand_over(edges[i], {face.fluxes[i], face_points_});
}

HancockEdge FiniteVolumes::edge_of(int side, const double* face_state, double inverse_width,
                                   double dt, const Fields* room) const {
  return {.side = side,
          .inner = layer(face_state, 1),
          .edge = layer(face_state, 0),
          .beyond = {},
          .drift = drift_of(face_state),
          .inverse_width = n_ * inverse_width,
          .nearness = 1,
          .dt = dt,
          .steepness = steepness_,
          .outward = room[0],
          .inward = room[1],
          .product = room[2]};
}

TACET_CPU_KERNEL void FiniteVolumes::synchronise(double age, const Fields* room, HancockEdge& older,
                                                 HancockEdge& newer) const {
  const auto fill = [&](Fields layer, auto value) {
    simd::for_each_chunk(face_points_, [&](auto chunk) {
      for (int f = 0; f < fields_; ++f)
        chunk.store(value([&](ConstFields from) { return chunk.load(from[f]); }), layer[f]);
    });
  };
  HancockEdge alone = older;
  alone.beyond = room[0];
  alone.nearness = 1;
  alone.dt = 2 * age;
  fill(room[0], [&](auto at) { return 2.0 * at(older.edge) - at(older.inner); });
  static_cast<void>(predict_edge(alone));
  fill(room[1], [&](auto at) { return 0.5 * (at(alone.outward) + at(alone.inward)); });
  fill(room[0], [&](auto at) { return at(newer.edge) - (at(room[1]) - at(older.edge)); });
  older.beyond = room[0];
  newer.beyond = room[1];
}

SubcellGrid FiniteVolumes::grid(ConstFields primitive, const Point& inverse_width,
                                int normal) const {
  SubcellGrid result{primitive, {}, {}, {}, steepness_};
  for (int axis = 0, i = 0; axis < d_; ++axis) {
    if (axis == normal) continue;
    result.neighbour[axis] = n_ > 1 ? power(n_, i) : 0;
    result.end[axis] = ends_[i++].data();
    result.inverse_width[axis] = n_ * inverse_width[axis];
  }
  return result;
}

TACET_CPU_KERNEL void FiniteVolumes::hand_over(const HancockEdge& edge, Fields result) const {
  const double sign = is_upper(edge.side) ? 1 : -1;
  simd::for_each_chunk(face_points_, [&](auto chunk) {
    for (int f = 0; f < fields_; ++f) chunk.store(chunk.load(edge.inward[f]), result[m_ + f]);
    for (int v = 0; physics().traits().product && v < m_; ++v)
      chunk.store(chunk.load(result[v]) + sign * chunk.load(edge.product[v]), result[v]);
  });
}

void FiniteVolumes::advance(const HancockStep& step, const VolumeStep& of_terms,
                            ConstFields results) const {
  ConstFields q = of_terms.start.conserved;
  const Fields next = of_terms.next;
  const FluxChoice choice = flux_among(predict_within(of_terms.cell, step));
  const auto result = [&](int side) { return ConstFields{results[side], face_points_}; };
  for (int side = 0; step.grid.steepness > 0 && side < 2 * d_; ++side)
    layers_[side][0].put({result(side)[m_], face_points_}, fields_, step.faces[opposite(side)]);
  for (int axis = d_ - 1; axis >= 0; --axis) {
    // It also pairs the last volume of a line with the first of the next. Those are overwritten.
    const int neighbour = power(n_, axis);
    solve_within(of_terms.cell, axis, choice, step.faces[2 * axis + 1],
                 step.faces[2 * axis] + neighbour, points_ - neighbour);
  }
  if (face_term() != nullptr) face_term()->add_inner_fluxes(of_terms);
  for (int side = 0; side < 2 * d_; ++side)
    layers_[side][0].put(result(side), m_, step.faces[side]);

  if (physics().traits().source) {  // half of it before the fluxes, and half after
    physics().follow_source(q, points_, step.dt / 2, next);
    q = next;
  }
  take_fluxes(of_terms.cell, step, q, next);
  for (const KernelTerm* term : within_) term->after_fluxes(of_terms);
  if (physics().traits().source) physics().follow_source(next, points_, step.dt / 2, next);
}

template <int Dim>
TACET_CPU_KERNEL void FiniteVolumes::add_fluxes(const HancockStep step, ConstFields q,
                                                Fields next) const {
  const bool has_product = physics().traits().product;
  const int points = points_;
  for (int v = 0; v < m_; ++v) {
    simd::for_each_chunk(points, [&](auto chunk) {
      simd::Real sum = chunk.load(q[v]);
      if (has_product) sum += chunk.load(step.change[v]);
      simd::unrolled<Dim>([&](auto axis) {
        sum += step.dt * step.grid.inverse_width[axis] *
               (chunk.load(step.faces[2 * axis][v]) - chunk.load(step.faces[2 * axis + 1][v]));
      });
      chunk.store(sum, next[v]);
    });
  }
}

void FiniteVolumes::take_fluxes(const CellArrays& /*cell*/, const HancockStep& step, ConstFields q,
                                Fields next) const {
  simd::unrolled<3>([&](auto lower) {
    if (d_ == lower + 1) add_fluxes<lower + 1>(step, q, next);
  });
}

std::unique_ptr<Kernels> make_finite_volumes(const Physics& physics, int per_axis, int order,
                                             bool sharp_flux, const KernelTerms& terms,
                                             const Turning* turning) {
  if (turning != nullptr)
    return make_curved_volumes(physics, per_axis, order, sharp_flux, terms, *turning);
  return std::make_unique<FiniteVolumes>(physics, terms, per_axis, order, sharp_flux);
}

}  // namespace tacet
