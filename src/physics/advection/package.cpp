#include "io/case/package.hpp"
#include "physics/advection/advection.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace {

class AdvectionPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override {
    return entries_of<Advection>();
  }
};

}  // namespace

std::unique_ptr<Package> advection_package() { return std::make_unique<AdvectionPackage>(); }

}  // namespace tacet
