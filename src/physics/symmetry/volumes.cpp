// Finite volumes take the true areas and volumes, with the power of each variable.
#include "physics/symmetry/term.hpp"

namespace tacet {
namespace {

/// For each volume, in units of 1 / width: what the flux through its lower and its upper face
/// counts beyond that of a box.
class ExtraAreas {
 public:
  /// For the radial momentum, the volume is the mean of the two areas. A pressure with a slope then
  /// pushes as it does in a box, and can hold an atmosphere.
  static constexpr int of_momentum = 3;

  /// This thread's. A step asks twice for those of one cell.
  static const ExtraAreas& of(const Shape& shape, const Basis& basis, int power) {
    thread_local ExtraAreas last;
    const std::tuple key(shape.radius(0), basis.per_axis(), basis.points(), power);
    if (std::exchange(last.key_, key) != key) last.find(shape, basis, power);
    return last;
  }

  [[nodiscard]] const double* operator()(int kind, int side) const {
    return areas_[2 * kind + side];
  }

 private:
  void find(const Shape& shape, const Basis& basis, int power) {
    const int n = basis.per_axis();
    areas_ = {room_.at_least(8 * static_cast<std::size_t>(basis.points())), basis.points()};
    for (int kind = 1; kind <= of_momentum; ++kind) {
      const int k = kind == of_momentum ? power : kind;
      for (int i = 0; i < n; ++i) {
        const std::array area{Shape::to_power(shape.radius(1.0 * i / n), k),
                              Shape::to_power(shape.radius((i + 1.0) / n), k)};
        const double per_volume =
            1 / (kind == of_momentum ? (area[0] + area[1]) / 2 : shape.radius_to(k, basis, i));
        for (const int side : {0, 1}) areas_[2 * kind + side][i] = area[side] * per_volume - 1;
      }
    }
    for (int row = 2; row < 8; ++row) {
      for (int done = n; done < basis.points(); done *= 2)
        std::copy_n(areas_[row], std::min(done, basis.points() - done), areas_[row] + done);
    }
  }

  std::tuple<double, int, int, int> key_;
  Buffer room_;
  Fields areas_;
};

double dt_over_width(const VolumeStep& step) {
  return step.cell.dt * step.cell.inverse_width[0] * step.basis.per_axis();
}

}  // namespace

TACET_CPU_KERNEL void Curvature::add_drift(const Sites& sites, double /*dt*/, Fields rate) const {
  using simd::Real;
  const double width = 1 / sites.inverse_width[0];
  const int cleaner = physics.traits().artificial;
  simd::for_each_chunk(sites.size, [&](auto chunk) {
    const auto w = [&](int v) { return chunk.load(sites.primitive[v]); };
    const Real curvature =
        double(geometry.power) / (sites.lower[0] + width * chunk.load(sites.in_cell[0]));
    const auto add = [&](int v, Real value) {
      chunk.store(chunk.load(rate[v]) + curvature * value, rate[v]);
    };
    add(0, -w(0) * w(1));
    if (fluid.has_energy()) add(fluid.energy, -fluid.gamma * w(fluid.energy) * w(1));
    if (fluid.velocities < 3) return;
    add(1, w(3) * w(3));
    add(3, -w(1) * w(3));
    if (!fluid.has_field()) return;
    const int b = fluid.field;
    add(1, -w(b + 2) * w(b + 2) / w(0));
    add(3, w(b) * w(b + 2) / w(0));
    add(b, -w(1) * w(b));
    add(b + 1, -w(1) * w(b + 1));
    add(b + 2, -w(3) * w(b));
    add(cleaner, -w(b));
  });
}

TACET_CPU_KERNEL void Curvature::after_fluxes(const VolumeStep& step) const {
  const ExtraAreas& extra = ExtraAreas::of(step.cell.shape, step.basis, geometry.power);
  const double factor = dt_over_width(step);
  for (int v = 0; v < physics.variables(); ++v) {
    const int kind = v == Fluid::velocity ? ExtraAreas::of_momentum : geometry.powers[v];
    if (kind == 0) continue;
    simd::for_each_chunk(step.start.size, [&](auto chunk) {
      const simd::Real held =
          v == Fluid::velocity
              ? hoop_stress([&](int f) { return chunk.load(step.start.primitive[f]); })
              : simd::Real(0.0);
      const auto through = [&](int side) {
        return chunk.load(extra(kind, side)) * (chunk.load(step.fluxes[side][v]) - held);
      };
      chunk.store(chunk.load(step.next[v]) + factor * (through(0) - through(1)), step.next[v]);
    });
  }
}

/// The hoop stress so far is that of the start. With that of the end, it is of second order.
TACET_CPU_KERNEL void Curvature::after_volumes(const VolumeStep& step) const {
  const int size = step.start.size;
  thread_local Buffer scratch;
  const Fields later{scratch.at_least(static_cast<std::size_t>(physics.fields()) * size), size};
  physics.to_primitive(step.next, size, later);
  const ExtraAreas& extra = ExtraAreas::of(step.cell.shape, step.basis, geometry.power);
  const double factor = dt_over_width(step) / 2;
  double* momentum = step.next[Fluid::velocity];
  simd::for_each_chunk(size, [&](auto chunk) {
    const auto stress = [&](ConstFields w) {
      return hoop_stress([&](int f) { return chunk.load(w[f]); });
    };
    const simd::Real widening = chunk.load(extra(ExtraAreas::of_momentum, 1)) -
                                chunk.load(extra(ExtraAreas::of_momentum, 0));
    chunk.store(
        chunk.load(momentum) + factor * widening * (stress(later) - stress(step.start.primitive)),
        momentum);
  });
}

}  // namespace tacet
