#include "kernels/built_in.hpp"

#include "equations/advection.hpp"
#include "equations/elastic.hpp"
#include "equations/euler.hpp"
#include "kernels/physics_of.hpp"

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
