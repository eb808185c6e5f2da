#include "methods/limiter/subcells.hpp"
#include "physics/transport/batch.hpp"
#include "physics/transport/faces.hpp"

namespace tacet {
namespace {

/// One over the longest stable step, for a diffusivity and a width of 1. That of polynomials is
/// from a von Neumann analysis. Any cell may have to take its step on subcells.
double stiffness_of(const SchemeOptions& scheme) {
  const int p = scheme.ader.degree;
  const int volumes = scheme.method != Method::ader_dg ? 2 * p + 1
                      : scheme.limiter                 ? scheme.subcells
                                                       : 0;
  const double of_polynomials =
      scheme.method == Method::ader_dg ? std::pow((p + 1) * (p + 2) / 2.0, 2) : 0;
  return std::max(of_polynomials, 2.0 * volumes * volumes);
}

template <class L>
class Transport final : public Term {
 public:
  Transport(const L& law, const Medium& medium, const Settings& settings, const Physics& physics)
      : law_(law),
        medium_(medium),
        physics_(physics),
        geometry_(settings.problem.geometry),
        faces_(law, medium, physics),
        basis_(Basis::polynomial(L::dimension, settings.scheme.ader.degree)),
        at_ends_(basis_.sampling(std::array{0.0, 1.0})),
        slopes_at_ends_(2, basis_.per_axis(),
                        [&](int end, int i) {
                          double sum = 0;
                          for (int j = 0; j < basis_.per_axis(); ++j)
                            sum += at_ends_(end, j) * basis_.slopes()(j, i);
                          return sum;
                        }),
        stiffness_(settings.scheme.stability_limit() * stiffness_of(settings.scheme)) {
    for (const double weight : basis_.rule().weights) per_weight_.push_back(1 / weight);
  }

  [[nodiscard]] bool acts_within_steps() const override { return true; }
  [[nodiscard]] const FaceTerm* on_faces() const override { return &faces_; }
  [[nodiscard]] const char* keeps_on_cpu(const Context& /*context*/) const override {
    return "[transport]";
  }

  [[nodiscard]] std::unique_ptr<BatchTerm> join_ladder(const Rates& rates,
                                                       const BatchStep& step) const override {
    return std::make_unique<TransportOfBatch<L>>(law_, medium_, rates, step);
  }

  void after_fluxes(const VolumeStep& step) const override {
    if (law_.power > 0) faces_.add_hoop_force(step);
  }

  /// The jumps also act through the slopes of the basis. That makes the method symmetric, which
  /// gives even degrees their full order.
  void integrate_face(const CellArrays& cell, int stride) const override {
    // The default degree is faster with loops of a known length.
    basis_.per_axis() == 4 ? lift_jumps(cell, stride, std::integral_constant<int, 4>{})
                           : lift_jumps(cell, stride, basis_.per_axis());
  }

  [[nodiscard]] TACET_KERNEL double signal_rate(const Basis& basis, const CellArrays& cell,
                                                double rate) const override {
    using simd::Real;
    const int size = basis.points();
    const Medium::AtPoints coefficients =
        medium_.at(physics_, cell.sites(basis, cell.solution, {}), false);
    Real most(0.0);
    simd::for_each_chunk(size, [&](auto chunk) {
      const Coefficients of = coefficients[chunk.first / lane_count];
      most = max(most, max(max((4.0 / 3) * of[0], (law_.fluid.gamma - 1) * of[1]) /
                               chunk.load(cell.solution),
                           of[2]));
    });
    double sum = 0;
    for (int axis = 0; axis < L::dimension; ++axis)
      sum += cell.inverse_width[axis] * cell.inverse_width[axis];
    if (law_.power > 0)
      sum += near_axis * std::pow(cell.inverse_width[0] / (1 + 4 * cell.shape.radius(0)), 2);
    return rate + stiffness_ * sum * simd::largest(most);
  }

 private:
  /// The terms in 1 / r^2 are this much stiffer at its first node.
  static constexpr double near_axis = 3;

  using Factors = std::array<std::array<double, max_degree + 1>, 2>;

  template <class Length>
  TACET_KERNEL void lift_jumps(const CellArrays& cell, int stride, Length n) const {
    const int face_points = L::dimension == 1 ? 1 : L::dimension == 2 ? +n : n * n;
    simd::unrolled<L::dimension>([&](auto axis) {
      Factors factors = factors_of(cell, axis, geometry_.power);
      const int run = axis == 0 ? 1 : axis == 1 ? +n : n * n;
      for (int s = 0; s < L::slots && law_.variable(s) >= 0; ++s) {
        const int v = law_.variable(s);
        if (axis == 0 && !geometry_.is_plain())
          factors = factors_of(cell, axis, geometry_.powers[v]);
        const double* lower =
            cell.hull + 2 * axis * stride + (physics_.variables() + s) * face_points;
        const double* upper = lower + stride;
        double* update = cell.update + v * n * face_points;
        for (int point = 0; point < face_points; point += run, update += n * run) {
          if (axis == 0) {
            simd::for_each_chunk(n, [&](auto chunk) {
              chunk.store(chunk.load(update) + lower[point] * chunk.load(factors[0].data()) +
                              upper[point] * chunk.load(factors[1].data()),
                          update);
            });
            continue;
          }
          simd::for_each_chunk(run, [&](auto chunk) {
            const simd::Real below = chunk.load(lower + point);
            const simd::Real above = chunk.load(upper + point);
            for (int i = 0; i < n; ++i)
              chunk.store(
                  chunk.load(update + i * run) + factors[0][i] * below + factors[1][i] * above,
                  update + i * run);
          });
        }
      }
    });
  }

  /// For each end and node of a line, and a variable whose total has this power of the radius.
  [[nodiscard]] Factors factors_of(const CellArrays& cell, int axis, int own_power) const {
    Factors factors;  // not cleared: the rest is never read
    const double scale = 0.5 * cell.dt * cell.inverse_width[axis] * cell.inverse_width[axis];
    for (int i = 0; i < basis_.per_axis(); ++i) {
      const double per_weight = scale * per_weight_[i];
      for (const int end : {0, 1}) {
        factors[end][i] = per_weight * slopes_at_ends_(end, i);
        if (axis > 0 || geometry_.is_plain()) continue;
        const double radius = cell.shape.radius(end);
        factors[end][i] *= Shape::to_power(radius, geometry_.power);
        if (geometry_.power == 1)
          factors[end][i] += (1 - own_power) * per_weight * at_ends_(end, i);
        factors[end][i] /= cell.shape.radius_to(geometry_.power, basis_, i);
      }
    }
    return factors;
  }

  L law_;
  const Medium& medium_;
  const Physics& physics_;
  const Geometry& geometry_;
  TransportOnFaces<L> faces_;
  Basis basis_;
  Matrix at_ends_;
  Matrix slopes_at_ends_;
  double stiffness_;
  std::vector<double> per_weight_;
};

}  // namespace

std::unique_ptr<Term> make_transport(const Medium& medium, const Settings& settings,
                                     const Physics& physics) {
  std::unique_ptr<Term> term;
  const auto make_if_fit = [&]<int Dim, int Velocities, bool Resists>() {
    if (Dim != physics.dimension() || Velocities != medium.fluid.velocities ||
        Resists != medium.is_given[2])
      return;
    using L = Law<Dim, Velocities, Resists>;
    term = std::make_unique<Transport<L>>(
        L{medium.fluid, 1.0 * settings.problem.geometry.power, medium.is_given[1]}, medium,
        settings, physics);
  };
  simd::unrolled<3>([&](auto lower) {
    make_if_fit.template operator()<lower + 1, lower + 1, false>();
    make_if_fit.template operator()<lower + 1, 3, false>();
    make_if_fit.template operator()<lower + 1, 3, true>();
  });
  return term;
}

}  // namespace tacet
