// Ideal MHD, and the control of the divergence for any equation that names a field.
#include "io/case/package.hpp"

#include "physics/mhd/divergence.hpp"
#include "physics/mhd/initial_field.hpp"
#include "physics/mhd/mhd.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace {

DivergenceControl control_for(const Settings& settings) {
  return {settings.problem, *settings.physics, settings.scheme.ader.degree};
}

/// Other equations that name a field need not be laid out as this one is.
bool is_plasma(const Settings& settings) {
  const Physics& physics = *settings.physics;
  return physics.names().sharp_flux == "hlld" &&
         physics.role("divergence_free") == Mhd<3>::magnetic &&
         physics.role("heat") == Mhd<3>::heat;
}

class MhdPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override { return entries_of<Mhd>(); }

  void read_problem(Reader& /*reader*/, Settings& settings) override {
    if (!is_plasma(settings)) return;
    Problem& problem = settings.problem;
    ranks::agree([&] {
      settings.constants["drift"] = drift_of_field(problem, Mhd<3>::magnetic);
      problem.needs_sharp_flux = has_strong_field(problem, Mhd<3>::magnetic, Mhd<3>::heat);
    });
  }

  void add_terms(const Settings& settings, Model& model) const override {
    if (const DivergenceControl control = control_for(settings); control.has_work())
      model.terms.push_back(std::make_unique<DivergenceControl>(control));
  }

  void warn(const Settings& settings, const Discretisation& method, const Mesh& mesh,
            Warnings& warnings) const override {
    if (const auto field = method.physics().role("divergence_free"))
      warn_of_field(settings.problem, method.physics(), *field, warnings);
    if (is_plasma(settings)) warn_of_equilibrium(settings, method, mesh, warnings);
    if (settings.problem.needs_sharp_flux && !settings.scheme.ader.sharp_flux &&
        !settings.scheme.has_volumes()) {
      warnings.add(
          "the field is so strong beside the gas that errors may grow without bound under "
          "the flux rusanov. Use scheme.flux = hlld.");
    }
  }

  void review(const Settings& settings, const Scheme& scheme, Warnings& warnings) const override {
    if (is_plasma(settings)) review_equilibrium(scheme, warnings);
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
