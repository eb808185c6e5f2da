// Tacet's whole command line, with equations of your own:
//
//   int main(int argc, char** argv) { return tacet::main<ShallowWater>(argc, argv); }
//
// `tacet::main` and what <tacet/equation.hpp> declares are the public interface. Nothing else is.
#pragma once

#include <vector>

#include "tacet/detail/physics_of.hpp"
#include "tacet/equation.hpp"

namespace tacet {
namespace detail {

int run_command_line(int argc, char** argv, void (*add_equations)(std::vector<EquationEntry>&));

template <template <int> class Equation, int Dim>
void add_if_defined(std::vector<EquationEntry>& entries) {
  if constexpr (requires { Equation<Dim>::variables; })
    entries.push_back(equation_entry<Equation, Dim>());
}

}  // namespace detail

/// Returns the exit status. An equation is added in each dimension, 2 or 3, that it accepts.
template <template <int> class... Equations>
int main(int argc, char** argv) {
  return detail::run_command_line(argc, argv,
                                  []([[maybe_unused]] std::vector<EquationEntry>& entries) {
                                    (detail::add_if_defined<Equations, 2>(entries), ...);
                                    (detail::add_if_defined<Equations, 3>(entries), ...);
                                  });
}

}  // namespace tacet
