#include "io/case/package.hpp"
#include "physics/gas/doubts.hpp"
#include "physics/gas/euler.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace {

bool is_ideal(const Description& of) {
  return !formula_of_speed(of).empty() && std::ranges::count(of.primitive, "pressure") > 0 &&
         std::ranges::count(of.constants, "gamma", &Constant::name) > 0;
}

std::optional<IdealGas> gas_of(const Settings& settings) {
  const Description& names = settings.physics->names();
  if (!is_ideal(names) || !names.carries_tracers) return std::nullopt;
  const auto pressure = std::ranges::find(names.primitive, "pressure") - names.primitive.begin();
  return IdealGas{static_cast<int>(pressure), settings.constants.at("gamma")[0]};
}

class GasPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override {
    return entries_of<Euler>();
  }

  [[nodiscard]] std::vector<NamedFormula> quantities(const Description& of) const override {
    if (!is_ideal(of)) return {};
    return {{"mach", "Mach number", formula_of_speed(of) + " / sqrt(gamma * pressure / density)"}};
  }

  void warn(const Settings& settings, const Discretisation& /*method*/, const Mesh& /*mesh*/,
            Warnings& warnings) const override {
    if (const auto gas = gas_of(settings)) warn_of_open_box(settings, *gas, warnings);
  }

  void review(const Settings& settings, const Scheme& scheme, Warnings& warnings) const override {
    const auto gas = gas_of(settings);
    if (!gas) return;
    review_open_sides(scheme, *gas, warnings);
    review_entropy(scheme, *gas, warnings);
  }
};

}  // namespace

std::unique_ptr<Package> gas_package() { return std::make_unique<GasPackage>(); }

}  // namespace tacet
