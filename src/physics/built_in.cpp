#include "physics/built_in.hpp"

#include "physics/advection/advection.hpp"
#include "physics/gas/euler.hpp"
#include "physics/seismic/elastic.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {

std::vector<EquationEntry> built_in_equations() {
  const auto [mhd_2d, mhd_3d] = mhd_equations();
  return {equation_entry<Euler, 2>(),
          equation_entry<Euler, 3>(),
          equation_entry<Advection, 2>(),
          equation_entry<Advection, 3>(),
          equation_entry<Elastic, 2>(),
          equation_entry<Elastic, 3>(),
          mhd_2d,
          mhd_3d};
}

}  // namespace tacet
