#include "io/case/package.hpp"

namespace tacet {

std::unique_ptr<Package> tracers_package() { return std::make_unique<Package>(); }

}  // namespace tacet
