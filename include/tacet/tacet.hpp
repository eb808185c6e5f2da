// Tacet's whole command line, with equations of your own:
//
//   int main(int argc, char** argv) { return tacet::main<ShallowWater>(argc, argv); }
//
// `tacet::main` and what <tacet/equation.hpp> declares are the public interface. Nothing else is.
#pragma once

#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace detail {
int run_command_line(int argc, char** argv, std::vector<EquationEntry> (*equations)());
}  // namespace detail

/// Returns the exit status. An equation is added in each dimension, 2 or 3, that it accepts.
template <template <int> class... Equations>
int main(int argc, char** argv) {
  return detail::run_command_line(argc, argv, entries_of<Equations...>);
}

}  // namespace tacet
