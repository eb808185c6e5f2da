#pragma once

#include "io/case/package.hpp"

namespace tacet {

/// Those of packages.txt, in its order, which is also that of their hooks.
std::vector<MakePackage> installed_packages();

}  // namespace tacet
