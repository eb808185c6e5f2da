#include "io/case/package.hpp"
#include "physics/mhd/mhd.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace {

class MhdPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override { return entries_of<Mhd>(); }
};

}  // namespace

std::unique_ptr<Package> mhd_package() { return std::make_unique<MhdPackage>(); }

}  // namespace tacet
