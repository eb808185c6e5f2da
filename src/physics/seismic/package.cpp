#include "io/case/package.hpp"
#include "physics/seismic/elastic.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace {

class SeismicPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override {
    return entries_of<Elastic>();
  }
};

}  // namespace

std::unique_ptr<Package> seismic_package() { return std::make_unique<SeismicPackage>(); }

}  // namespace tacet
