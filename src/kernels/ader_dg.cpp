// ADER-DG. A trace holds the means over the step of Q and of the normal flux.
#include <algorithm>

#include "kernels/kernels.hpp"
#include "kernels/ladder.hpp"
#include "kernels/picard.hpp"
#include "kernels/slopes.hpp"
#include "kernels/transposition.hpp"
#include "support/buffer.hpp"

namespace tacet {
namespace {

/// One entry a lane. Spare lanes repeat the last cell.
template <class Entry>
auto per_lane(Batch cells, Entry entry) {
  std::array<decltype(entry(cells[0])), lane_count> result{};
  for (int lane = 0; lane < lane_count; ++lane) {
    result[lane] = entry(cells[std::min(lane, count(cells) - 1)]);
  }
  return result;
}

class AderDg final : public Kernels {
 public:
  AderDg(const Physics& pde, const AderOptions& options)
      : Kernels(pde, Basis::polynomial(pde.dimension(), options.degree), options.sharp_flux,
                pde.fields() + pde.variables(), pde.variables(),
                power(options.degree + 1, pde.dimension()) *
                        (pde.fields() + pde.dimension() * pde.variables()) +
                    1),
        d_(pde.dimension()),
        m_(pde.variables()),
        parameters_(pde.traits().parameters),
        n_(options.degree + 1),
        nodes_(basis().points()),
        face_points_(face_basis().points()),
        predictor_(options.predictor),
        lines_(line_kernels(n_)),
        ladder_(pde, options.degree, options.time_order),
        picard_(pde, basis()),
        volume_layout_(nodes_, {m_, parameters_}),
        trace_layout_(face_points_, {m_, parameters_, m_}),
        weak_derivative_(split_even_odd(weak_derivative(n_))),
        at_lower_end_(basis().sampling(std::array{0.0})) {
    for (int i = 0; i < n_; ++i) lift_.push_back(at_lower_end_(0, i) / basis().rule().weights[i]);
    const Rule times = gauss_rule((n_ + 1) / 2);
    for (int t = 0; t < count(times.points); ++t) {
      samples_.push_back({times.points[t], 0, times.weights[t]});
    }
  }

  double predict(Batch cells, double dt, Lanes* prediction, Prefetcher& prefetcher) const override {
    thread_local std::vector<Lanes> scratch;
    const int slice = m_ * nodes_;
    scratch.resize(std::max(count(scratch), volume_layout_.size() + slice));
    Lanes* start = scratch.data();
    volume_layout_.gather(per_lane(cells, [](const CellArrays& c) { return c.solution; }), start);
    std::array<Lanes, 3> dt_over_width{};
    for (int axis = 0; axis < d_; ++axis) {
      dt_over_width[axis].of_cell =
          per_lane(cells, [=](const CellArrays& c) { return dt * c.inverse_width[axis]; });
    }

    TimeMeans means{prediction, {}, start + volume_layout_.size()};
    for (int axis = 0; axis < d_; ++axis) means.flux[axis] = prediction + flux_offset(axis);
    std::copy_n(start + slice, parameters_ * nodes_, prediction + slice);
    const bool local_terms = physics().traits().source || physics().traits().product;
    double flops = d_ * slice * (even_odd_flops(n_) + 1);
    if (predictor_ == Predictor::ladder) {
      flops += ladder_.predict({start, start + slice}, dt_over_width, dt, cells, means, prefetcher);
    }
    flops *= count(cells);
    for (int lane = 0; lane < count(cells); ++lane) {
      const CellArrays& cell = cells[lane];
      if (predictor_ == Predictor::ladder) {
        if (cell.forcing != nullptr)
          cell.forcing->add(forcing_times().weights, dt, start, m_, lane);
        continue;
      }
      flops += picard_.predict(cell, dt, means, lane);
      for (int i = 0; !local_terms && i < slice; ++i) {
        start[i].of_cell[lane] += means.change[i].of_cell[lane];
      }
    }
    if (local_terms) add_scaled(start, 1, means.change, slice, start);

    for (int axis = 0; axis < d_; ++axis) {  // integrateVolume
      lines_.apply_onto({weak_derivative_, dt_over_width[axis]}, along(axis, m_), means.flux[axis],
                        start, start);
    }
    volume_layout_.scatter(start, per_lane(cells, [](const CellArrays& c) { return c.update; }));
    return flops;
  }

  void extrapolate(Batch cells, const Lanes* prediction) const override {
    thread_local std::vector<Lanes> scratch;
    scratch.resize(std::max(count(scratch), 2 * trace_layout_.size()));
    const std::array<Lanes*, 2> traces{scratch.data(), scratch.data() + trace_layout_.size()};
    const double* extrapolation = at_lower_end_.by_row();
    // The material of a linear PDE only weighs the two sides, and a mean is always physical.
    const double* of_material =
        physics().traits().linear ? basis().rule().weights.data() : extrapolation;

    for (int axis = 0; axis < d_; ++axis) {
      const auto ends = [&](const double* weights, int from, int fields, int first_field) {
        const int to = first_field * face_points_;
        lines_.ends(weights, along(axis, fields), prediction + from, traces[0] + to,
                    traces[1] + to);
      };
      ends(extrapolation, 0, m_, 0);
      if (parameters_ > 0) ends(of_material, m_ * nodes_, parameters_, m_);
      ends(extrapolation, flux_offset(axis), m_, m_ + parameters_);
      for (const int end : {0, 1}) {
        const int offset = (2 * axis + end) * padded(sizes().trace);
        trace_layout_.scatter(
            traces[end], per_lane(cells, [=](const CellArrays& c) { return c.hull + offset; }));
      }
    }
  }

  void solve_riemann(const FaceArrays& face, double /*dt*/) const override {
    physics().solve_riemann(face.axis, {sharp_flux()},
                            side_of(face.left, face.left_flux, face.jumps[0]),
                            side_of(face.right, face.right_flux, face.jumps[1]), face_points_);
  }

  void integrate_face(const double* fluxes, int stride, const Point& inverse_width, double dt,
                      double* update) const override {
    const Point factor{dt * inverse_width[0], dt * inverse_width[1], dt * inverse_width[2]};
    lines_.lift_fluxes[d_ - 2](lift_.data(), factor, fluxes, stride, m_, update);
  }

  void solve_boundary(const BoundaryArrays& boundary, double /*dt*/) const override {
    thread_local Buffer scratch;
    double* ghost = scratch.at_least(sizes().trace);
    const int fields = physics().fields();
    const ConstFields own{boundary.trace, face_points_};
    const Fields out{ghost, face_points_};
    for (int point = 0; point < face_points_; ++point) {
      const Trace inside{own.state(point, fields),
                         ConstFields{own[fields], face_points_}.state(point, m_)};
      const Trace outside = ghost_point(boundary, point, inside);
      out.set(point, fields, outside.state);
      Fields{out[fields], face_points_}.set(point, m_, outside.flux);
    }
    // The jump to a mean says nothing of how smooth the cell is.
    State unheeded{};
    double* jumps =
        boundary.jumps != nullptr && boundary.is_open() ? unheeded.data() : boundary.jumps;
    std::array sides{side_of(boundary.trace, boundary.flux, jumps), side_of(ghost, ghost, nullptr)};
    if (!is_upper(boundary.side)) std::swap(sides[0], sides[1]);
    physics().solve_riemann(axis_of(boundary.side), {sharp_flux() || boundary.is_open()}, sides[0],
                            sides[1], face_points_);
  }

  [[nodiscard]] std::span<const BoundarySample> boundary_samples() const override {
    return samples_;
  }

  [[nodiscard]] const Rule& forcing_times() const override { return basis().rule(); }

  /// From a von Neumann analysis of advection. p = 1 is not stable at the formula's 1/3.
  [[nodiscard]] double stability_limit() const override {
    return n_ == 2 ? 0.22 : 2.0 / (n_ * (n_ + 1));
  }

  [[nodiscard]] Flops flops() const override {
    const int flux = physics().names().flux_flops;
    return {.extrapolate = 2.0 * d_ * m_ * face_points_ * 3 * n_,
            .solve_riemann = 1.0 * d_ * face_points_ * (flux + 5 * m_),
            .integrate_face = 4.0 * d_ * m_ * nodes_,
            .update = 1.0 * nodes_ * (flux + 2 * m_)};
  }

 private:
  struct Trace {
    State state;
    State flux;
  };

  [[nodiscard]] RiemannSide side_of(const double* trace, double* result, double* jumps) const {
    const int n = face_points_;
    return {{trace, n}, {trace + physics().fields() * n, n}, {result, n}, jumps};
  }

  [[nodiscard]] Trace ghost_point(const BoundaryArrays& boundary, int point, Trace inside) const {
    const Physics& pde = physics();
    const int axis = axis_of(boundary.side);
    std::fill_n(inside.flux.begin() + m_, parameters_, 0.0);
    const auto mirrored = [&](auto mirror) {
      Trace image{(pde.*mirror)(inside.state, axis), (pde.*mirror)(inside.flux, axis)};
      for (int v = 0; v < m_; ++v) image.flux[v] = -image.flux[v];
      return image;
    };
    switch (boundary.kinds[point]) {
      case BoundaryKind::wall:
        return mirrored(&Physics::wall);
      case BoundaryKind::free_surface:
        return mirrored(&Physics::free_surface);
      case BoundaryKind::outflow:
        return open(inside, line_mean(boundary, point, inside.state), boundary.side);
      default:
        return prescribed(boundary, point, inside);
    }
  }

  /// The mean along the normal through a point. It changes in the step as the `face` does, so that
  /// a flow that is the same all along the normal meets itself.
  [[nodiscard]] State line_mean(const BoundaryArrays& boundary, int point,
                                const State& face) const {
    const int fields = physics().fields();
    State mean{};
    State later = face;
    for (int i = 0; i < n_; ++i) {
      const State q = on_normal(boundary, point, i);
      const double weight = basis().rule().weights[i];
      for (int field = 0; field < fields; ++field) mean[field] += weight * q[field];
      for (int v = 0; v < m_; ++v) later[v] += (weight - at_lower_end_(0, i)) * q[v];
    }
    std::copy(mean.begin() + m_, mean.begin() + fields, later.begin() + m_);
    if (physics().traits().source) later = carried_to_face(boundary, point, {mean, later}, face);
    return physics().physical({later.data(), 1}, 1) ? later : mean;
  }

  /// As if each node's state had followed the slope that balances the source. A gas at rest takes
  /// the first of the `means`, that of the step's start, or the predictor's error would push it.
  [[nodiscard]] State carried_to_face(const BoundaryArrays& boundary, int point,
                                      const std::array<State, 2>& means, const State& face) const {
    const Physics& pde = physics();
    const int axis = axis_of(boundary.side);
    const Rule& rule = basis().rule();
    const double outwards = (is_upper(boundary.side) ? 1 : -1) / boundary.inverse_width[axis];
    State change{};
    for (int i = 0; i < n_; ++i) {
      const State slope = pde.resting_slope(pde.to_primitive(on_normal(boundary, point, i)), axis);
      for (int v = 0; v < m_; ++v)
        change[v] += rule.weights[i] * (1 - rule.points[i]) * outwards * slope[v];
    }
    const State start = pde.to_primitive(means[0]);
    const State on_face = pde.to_primitive(face);
    double resting = 0;
    for (int v = 0; v < m_; ++v) {
      if (change[v] != 0)
        resting = std::max(resting, supported(on_face[v] - start[v], change[v]) / change[v]);
    }
    State w = pde.to_primitive(means[1]);
    for (int v = 0; v < m_; ++v) w[v] += resting * (start[v] + change[v] - w[v]);
    return pde.from_primitive(w);
  }

  /// The state at the i-th node from the face.
  [[nodiscard]] State on_normal(const BoundaryArrays& boundary, int point, int i) const {
    const int node =
        on_line(point, axis_of(boundary.side), is_upper(boundary.side) ? n_ - 1 - i : i, n_);
    return ConstFields{boundary.solution, nodes_}.state(node, physics().fields());
  }

  [[nodiscard]] Trace open(const Trace& inside, const State& mean, int side) const {
    const State state = physics().outflow(inside.state, mean, side);
    Trace outside{state, physics().flux(state, axis_of(side))};
    if (physics().traits().linear) return outside;
    // The mean flux is not the flux of the mean. Keep that difference, which is of high order.
    const State of_mean = physics().flux(inside.state, axis_of(side));
    for (int v = 0; v < m_; ++v) outside.flux[v] += inside.flux[v] - of_mean[v];
    return outside;
  }

  [[nodiscard]] Trace prescribed(const BoundaryArrays& boundary, int point, Trace mean) const {
    State primitive = physics().to_primitive(mean.state);  // for its material
    std::fill_n(mean.state.begin(), m_, 0.0);
    std::fill_n(mean.flux.begin(), m_, 0.0);
    for (int t = 0; t < count(samples_); ++t) {
      std::copy_n(boundary.prescribed[t * face_points_ + point].begin(), m_, primitive.begin());
      const State q = physics().from_primitive(primitive);
      const State f = physics().flux(q, axis_of(boundary.side));
      for (int v = 0; v < m_; ++v) {
        mean.state[v] += samples_[t].weight * q[v];
        mean.flux[v] += samples_[t].weight * f[v];
      }
    }
    return mean;
  }

  /// A prediction is the mean state, the material, and the mean flux of each axis.
  [[nodiscard]] int flux_offset(int axis) const { return (m_ + parameters_ + axis * m_) * nodes_; }

  [[nodiscard]] LineLayout along(int axis, int fields) const {
    return {power(n_, d_ - 1 - axis), power(n_, axis) * fields};
  }

  int d_;
  int m_;
  int parameters_;
  int n_;
  int nodes_;
  int face_points_;
  Predictor predictor_;
  const LineKernels& lines_;
  Ladder ladder_;
  Picard picard_;
  Transposition volume_layout_;
  Transposition trace_layout_;
  EvenOddMatrix weak_derivative_;
  Matrix at_lower_end_;
  std::vector<double> lift_;
  std::vector<BoundarySample> samples_;
};

}  // namespace

std::unique_ptr<Kernels> make_ader_dg(const Physics& physics, const AderOptions& options) {
  return std::make_unique<AderDg>(physics, options);
}

}  // namespace tacet
