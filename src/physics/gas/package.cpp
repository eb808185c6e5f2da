#include "io/case/package.hpp"
#include "physics/gas/euler.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace {

class GasPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override {
    return entries_of<Euler>();
  }

  [[nodiscard]] std::vector<NamedFormula> quantities(const Description& of) const override {
    const std::string speed = formula_of_speed(of);
    const bool is_ideal = std::ranges::count(of.primitive, "pressure") > 0 &&
                          std::ranges::count(of.constants, "gamma", &Constant::name) > 0;
    if (speed.empty() || !is_ideal) return {};
    return {{"mach", "Mach number", speed + " / sqrt(gamma * pressure / density)"}};
  }
};

}  // namespace

std::unique_ptr<Package> gas_package() { return std::make_unique<GasPackage>(); }

}  // namespace tacet
