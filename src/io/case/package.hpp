// What a field of physics adds to a case. docs/packages.md shows how to write one.
#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// Each case gets one of every package, which keeps what it has read. A hook that does not concern
/// the case does nothing. All ranks make every call.
class Package {
 public:
  virtual ~Package() = default;

  // What it offers to any case.
  [[nodiscard]] virtual std::vector<EquationEntry> equations() const { return {}; }
  [[nodiscard]] virtual std::vector<KeyInfo> keys() const { return {}; }
  [[nodiscard]] virtual std::vector<NamedFormula> quantities(const Description& /*of*/) const {
    return {};
  }
};

}  // namespace tacet
