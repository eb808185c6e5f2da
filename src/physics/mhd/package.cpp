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
std::optional<Fluid> plasma_of(const Settings& settings) {
  const std::optional<Fluid> fluid = Fluid::of(settings);
  return fluid && fluid->has_field() ? fluid : std::nullopt;
}

/// Whether only errors would heat it, if it starts in balance.
bool may_rest(const Settings& settings) {
  return settings.problem.has_rate.none() && !settings.problem.has_weight &&
         !settings.problem.diffuses && settings.problem.geometry.is_plain() &&
         plasma_of(settings) && plasma_of(settings)->has_energy();
}

class MhdPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override {
    const std::map<std::string, std::string> isothermal{{"equation.sound_speed", ""}};
    return {equation_entry<Mhd<2>, 2>(),
            equation_entry<Mhd<3>, 3>(),
            equation_entry<Mhd<1>, 1>(),
            equation_entry<Mhd<2, false>, 2>(isothermal),
            equation_entry<Mhd<3, false>, 3>(isothermal),
            equation_entry<Mhd<1, false>, 1>(isothermal)};
  }

  void read_problem(Reader& /*reader*/, Settings& settings) override {
    const std::optional<Fluid> plasma = plasma_of(settings);
    if (!plasma) return;
    Problem& problem = settings.problem;
    ranks::agree([&] {
      settings.constants["drift"] = drift_of_field(problem, plasma->field);
      for (int side = 0; side < 2 * problem.domain.dimension; ++side) {
        if (!problem.boundaries[side].names.contains("mirror")) continue;
        set_field_in_mirror(problem, plasma->field, settings.physics->traits().artificial, side);
        settings.constants["drift"][axis_of(side)] = 0;
      }
      if (!problem.geometry.is_plain())
        settings.constants["drift"][0] = settings.constants["drift"][2] = 0;
      problem.needs_sharp_flux = has_strong_field(problem, *plasma);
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
    if (may_rest(settings)) warn_of_equilibrium(settings, method, mesh, warnings);
    if (settings.problem.needs_sharp_flux && !settings.scheme.ader.sharp_flux &&
        !settings.scheme.has_volumes()) {
      warnings.add(
          "the field is so strong beside the gas that errors may grow without bound under "
          "the flux rusanov. Use scheme.flux = hlld.");
    }
  }

  void review(const Settings& settings, const Scheme& scheme, Warnings& warnings) const override {
    if (may_rest(settings)) review_equilibrium(scheme, warnings);
  }

  [[nodiscard]] std::string advice_on_failure(const Settings& settings) const override {
    if (!settings.physics->role("heat") || !settings.scheme.has_volumes()) return "";
    return "The pressure of the gas may be too small beside that of the field. Raise it, or refine "
           "the mesh there.";
  }

  [[nodiscard]] std::vector<Binding> bindings(const Settings& settings) const override {
    const Physics& physics = *settings.physics;
    const char* field_key =
        settings.find("initial.density") != nullptr ? "initial.magnetic" : "exact.magnetic";
    std::vector<Binding> held;
    for (int side = 0; side < 2 * physics.dimension(); ++side) {
      const Boundary& boundary = settings.problem.boundaries[side];
      if (boundary.names.contains("mirror") && plasma_of(settings))
        held.push_back(
            {Binding::formula, field_key, "the initial field, which chooses its mirror image"});
      if (!control_for(settings).holds_field(boundary.varying ? BoundaryKind::wall : boundary.kind))
        continue;
      const std::string& name =
          physics.names().primitive[*physics.role("divergence_free") + axis_of(side)];
      const char* section = settings.find("initial." + name) != nullptr ? "initial." : "exact.";
      held.push_back({Binding::formula, section + name, "the initial field, which a wall holds"});
    }
    if (control_for(settings).holds_field(settings.problem.of_solids.kind) ||
        (settings.problem.domain.map && plasma_of(settings)))
      held.push_back({Binding::formula, field_key, "the initial field, which walls hold"});
    return held;
  }
};

}  // namespace

std::unique_ptr<Package> mhd_package() { return std::make_unique<MhdPackage>(); }

}  // namespace tacet
