#include "io/case/package.hpp"
#include "physics/gas/doubts.hpp"
#include "physics/gas/euler.hpp"
#include "physics/gas/isothermal.hpp"
#include "physics/gas/partial_sides.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace {

bool is_ideal(const Description& of) {
  return !formula_of_speed(of).empty() && std::ranges::count(of.primitive, "pressure") > 0 &&
         std::ranges::count(of.constants, "gamma", &Constant::name) > 0;
}

bool is_isothermal(const Description& of) {
  return of.carries_tracers &&
         std::ranges::count(of.constants, "sound_speed", &Constant::name) > 0 &&
         std::ranges::count(of.primitive, "pressure") == 0;
}

std::optional<IdealGas> gas_of(const Settings& settings) {
  const Description& names = settings.physics->names();
  if (!is_ideal(names) || !names.carries_tracers) return std::nullopt;
  const auto pressure = std::ranges::find(names.primitive, "pressure") - names.primitive.begin();
  return IdealGas{static_cast<int>(pressure), settings.constants.at("gamma")[0]};
}

class GasPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override {
    const std::map<std::string, std::string> isothermal{{"equation.sound_speed", ""}};
    const std::map<std::string, std::string> swirling{{"mesh.geometry", "axisymmetric"}};
    const std::map<std::string, std::string> both{*isothermal.begin(), *swirling.begin()};
    return {equation_entry<Euler<2>, 2>(),
            equation_entry<Euler<3>, 3>(),
            equation_entry<Euler<1>, 1>(),
            equation_entry<Isothermal<2>, 2>(isothermal),
            equation_entry<Isothermal<3>, 3>(isothermal),
            equation_entry<Isothermal<1>, 1>(isothermal),
            equation_entry<Euler<2, 3>, 2>(swirling),
            equation_entry<Euler<1, 3>, 1>(swirling),
            equation_entry<Isothermal<2, 3>, 2>(both),
            equation_entry<Isothermal<1, 3>, 1>(both)};
  }

  [[nodiscard]] std::vector<NamedFormula> quantities(const Description& of) const override {
    if (is_isothermal(of))
      return {{"mach", "Mach number", formula_of_speed(of) + " / sound_speed"},
              {"pressure", "pressure", "sound_speed^2 * density"}};
    if (!is_ideal(of)) return {};
    return {{"mach", "Mach number", formula_of_speed(of) + " / sqrt(gamma * pressure / density)"}};
  }

  [[nodiscard]] std::vector<SideKind> kinds_of_side() const override {
    return {{BoundaryKind::partial, "partial"}};
  }

  [[nodiscard]] std::vector<std::string> keys_of(const CaseFile& /*file*/,
                                                 const Physics& physics) const override {
    std::vector<std::string> keys;
    for (int side = 0; side < 2 * physics.dimension(); ++side) {
      for (const std::string& name : physics.names().primitive)
        keys.push_back(side_key(side) + '.' + name);
    }
    return keys;
  }

  void read_problem(Reader& reader, Settings& settings) override {
    read_partial_sides(reader, settings);
  }

  void extend_equation(Reader& reader, Settings& settings) override {
    if (!is_isothermal(settings.physics->names())) return;
    for (const char* key :
         {"equation.gamma", "initial.pressure", "exact.pressure", "inflow.pressure"}) {
      if (!reader.has(key)) continue;
      reader.entry(key).fail(
          "the pressure of an isothermal gas is sound_speed^2 * density. Take this key out, or "
          "equation.sound_speed.");
    }
  }

  [[nodiscard]] std::vector<Binding> bindings(const Settings& /*settings*/) const override {
    return {{Binding::presence, "equation.sound_speed", "change whether the gas is isothermal"}};
  }

  void warn(const Settings& settings, const Discretisation& /*method*/, const Mesh& /*mesh*/,
            Warnings& warnings) const override {
    if (const auto gas = gas_of(settings)) warn_of_open_box(settings, *gas, warnings);
  }

  void review(const Settings& settings, const Scheme& scheme, Warnings& warnings) const override {
    const auto gas = gas_of(settings);
    if (!gas || settings.problem.has_rate.any() || settings.problem.diffuses) return;
    review_open_sides(scheme, *gas, warnings);
    review_entropy(scheme, *gas, warnings);
  }
};

}  // namespace

std::unique_ptr<Package> gas_package() { return std::make_unique<GasPackage>(); }

}  // namespace tacet
