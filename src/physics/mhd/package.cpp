// Ideal MHD, and the control of the divergence for any equation that names a field.
#include "io/case/package.hpp"

#include "physics/mhd/divergence.hpp"
#include "physics/mhd/mhd.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace {

DivergenceControl control_for(const Settings& settings) {
  return {settings.problem, *settings.physics, settings.scheme.ader.degree};
}

class MhdPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override { return entries_of<Mhd>(); }

  void add_terms(const Settings& settings, Model& model) const override {
    if (const DivergenceControl control = control_for(settings); control.has_work())
      model.terms.push_back(std::make_unique<DivergenceControl>(control));
  }

  void warn(const Settings& settings, const Discretisation& method, const Mesh& /*mesh*/,
            Warnings& warnings) const override {
    if (const auto field = method.physics().role("divergence_free"))
      warn_of_field(settings.problem, method.physics(), *field, warnings);
  }

  [[nodiscard]] std::string advice_on_failure(const Settings& settings) const override {
    if (!settings.physics->role("heat") || !settings.scheme.has_volumes()) return "";
    return "The pressure of the gas may be too small beside that of the field. Raise it, or refine "
           "the mesh there.";
  }

  [[nodiscard]] std::vector<Binding> bindings(const Settings& settings) const override {
    const Physics& physics = *settings.physics;
    std::vector<Binding> held;
    for (int side = 0; side < 2 * physics.dimension(); ++side) {
      const Boundary& boundary = settings.problem.boundaries[side];
      if (!control_for(settings).holds_field(boundary.varying ? BoundaryKind::wall : boundary.kind))
        continue;
      const std::string& name =
          physics.names().primitive[*physics.role("divergence_free") + axis_of(side)];
      const char* section = settings.find("initial." + name) != nullptr ? "initial." : "exact.";
      held.push_back({Binding::formula, section + name, "the initial field, which a wall holds"});
    }
    return held;
  }
};

}  // namespace

std::unique_ptr<Package> mhd_package() { return std::make_unique<MhdPackage>(); }

}  // namespace tacet
