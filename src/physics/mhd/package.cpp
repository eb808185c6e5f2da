#include "physics/built_in.hpp"
#include "physics/mhd/mhd.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {

std::array<EquationEntry, 2> mhd_equations() {
  return {equation_entry<Mhd, 2>(), equation_entry<Mhd, 3>()};
}

}  // namespace tacet
