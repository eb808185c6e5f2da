#include "io/case/package.hpp"

namespace tacet {

std::unique_ptr<Package> sources_package() { return std::make_unique<Package>(); }

}  // namespace tacet
