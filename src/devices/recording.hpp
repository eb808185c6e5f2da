// From an equation's C++ to functions in OpenCL C.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "tacet/detail/physics.hpp"

namespace tacet {

/// Says what a function does that cannot be recorded.
struct NotRecordable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A pointwise function, on some arrays of reals.
struct Pointwise {
  using Arrays = std::vector<SymbolicPhysics::In>;

  std::string members;                              ///< Those that it calls, for a message.
  std::vector<std::pair<std::string, int>> inputs;  ///< The name and size of each array.
  std::function<SymbolicPhysics::Out(const Arrays&, int variant)> call;
};

/// Statements that fill the array `out`. A number that differs between the variants is read from
/// the array `numbers`, and is added to the row of each variant.
std::string record(const Pointwise& function, std::vector<std::vector<double>>& rows);

inline std::string record(const Pointwise& function) {
  std::vector<std::vector<double>> one(1);
  return record(function, one);
}

/// Without any loss.
std::string literal(double value);

}  // namespace tacet
