// What the author of a PDE needs. docs/equations.md lists the members that an equation may have.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace tacet {

// With these, an unqualified call works for doubles and for SIMD vectors alike.
using std::abs;
using std::fma;
using std::max;
using std::min;
using std::sqrt;

/// A key that the equation adds to a section of a case, and that holds one or more numbers.
struct Constant {
  std::string name;
  std::vector<double> defaults;
  std::string meaning;
  double above = -std::numeric_limits<double>::infinity();  ///< Values must exceed this.
};

using Constants = std::map<std::string, std::vector<double>>;

/// The names by which cases and results speak of an equation.
struct Description {
  std::string name;
  std::string summary;
  std::vector<std::string> conserved{};  ///< The evolved variables.
  std::vector<std::string> primitive{};  ///< Those of formulas and output; default: the same.
  std::vector<std::string> material{};   ///< Keys of [material], stored after the variables.
  std::vector<Constant> constants{};     ///< Keys of [equation].
  std::vector<Constant> point_source{};  ///< Keys of [source.NAME]; default: `strength`.
  std::string physical{};                ///< What `least_positive` asks for, in words.
  int flux_flops = 0;                    ///< Operations for the fluxes of all axes, for traces.
  std::string sharp_flux{};              ///< The name of its `sharp_flux`, for scheme.flux.
  bool carries_tracers = false;  ///< It starts with a density and its momentum, and may have them.
};

/// {"velocity_x", "velocity_y"} for ("velocity", 2), between `before` and `after`.
inline std::vector<std::string> with_components(std::vector<std::string> before,
                                                const std::string& vector, int dimension,
                                                const std::vector<std::string>& after = {}) {
  for (int axis = 0; axis < dimension; ++axis) before.push_back(vector + '_' + "xyz"[axis]);
  before.insert(before.end(), after.begin(), after.end());
  return before;
}

}  // namespace tacet
