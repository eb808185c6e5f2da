#include "equations/mhd.hpp"
#include "kernels/built_in.hpp"
#include "kernels/physics_of.hpp"

namespace tacet {

std::array<EquationEntry, 2> mhd_equations() {
  return {equation_entry<Mhd, 2>(), equation_entry<Mhd, 3>()};
}

}  // namespace tacet
