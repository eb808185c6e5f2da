// Flows that are symmetric about an axis or a centre.
#include <numbers>

#include "io/case/package.hpp"
#include "physics/symmetry/term.hpp"

namespace tacet {
namespace {

Geometry geometry_of(int power, const Fluid& fluid) {
  Geometry geometry{power, 2 * power * std::numbers::pi};
  geometry.powers.fill(power);
  if (fluid.velocities == 3) geometry.powers[Fluid::velocity + 2] = 2;  // the angular momentum
  if (fluid.has_field()) geometry.powers[fluid.field] = geometry.powers[fluid.field + 2] = 0;
  return geometry;
}

/// Across the axis, the parts of a vector that point outwards or round it change their signs.
Boundary axis_of_symmetry(const Entry& key, const Fluid& fluid) {
  Boundary axis{BoundaryKind::mirror, key.place(), {}, "axis"};
  axis.signs.fill(1);
  axis.signs[Fluid::velocity] = -1;
  if (fluid.velocities == 3) axis.signs[Fluid::velocity + 2] = -1;
  if (fluid.has_field()) axis.signs[fluid.field] = axis.signs[fluid.field + 2] = -1;
  return axis;
}

class SymmetryPackage final : public Package {
  [[nodiscard]] std::vector<KeyInfo> keys() const override {
    return {{"mesh.geometry", "",
             "cartesian, axisymmetric with x the radius, or spherical in 1D (cartesian)"}};
  }

  void read_box(Reader& reader, Settings& settings) override {
    const int power =
        reader.has("mesh.geometry")
            ? reader.choice("mesh.geometry", {"cartesian", "axisymmetric", "spherical"})
            : 0;
    if (power == 0) return;
    const Entry key = reader.entry("mesh.geometry");
    fluid_ = Fluid::needed_by(key, settings);
    Problem& problem = settings.problem;
    if (problem.domain.dimension > 3 - power)
      key.fail(power == 1 ? "it has a radius and an axis. Give mesh.cells one or two counts."
                          : "it has only a radius. Give mesh.cells one count.");
    if (power == 2 && fluid_.has_field())
      key.fail("no magnetic field has the symmetry of a sphere. Use euler, or axisymmetric.");
    if (problem.domain.lower[0] < 0)
      reader.entry("mesh.lower").fail("x is a radius. Let it start at 0 or more.");
    problem.geometry = geometry_of(power, fluid_);
    if (problem.domain.lower[0] == 0) problem.boundaries[0] = axis_of_symmetry(key, fluid_);
  }

  void read_rest(Reader& reader, Settings& settings) override {
    if (settings.problem.geometry.is_plain()) return;
    const Entry key = reader.entry("mesh.geometry");
    Fluid::require_ladder(key, settings);
    if (settings.scheme.method == Method::ader_dg && settings.scheme.ader.degree == 0)
      key.fail(
          "a polynomial of degree 0 cannot hold the radius. Raise scheme.degree, or use "
          "scheme.method = godunov.");
    if (settings.problem.is_forced())
      key.fail("a point source would be a ring or a shell. Give it as a formula under [rates].");
  }

  void add_terms(const Settings& settings, Model& model) const override {
    if (settings.problem.geometry.is_plain()) return;
    model.terms.push_back(std::make_unique<Curvature>(settings.problem.geometry, *model.physics,
                                                      fluid_, settings.scheme.ader.degree));
  }

  [[nodiscard]] std::vector<Binding> bindings(const Settings& /*settings*/) const override {
    return {{Binding::presence, "mesh.geometry", "change the geometry"}};
  }

  Fluid fluid_{};
};

}  // namespace

std::unique_ptr<Package> symmetry_package() { return std::make_unique<SymmetryPackage>(); }

}  // namespace tacet
