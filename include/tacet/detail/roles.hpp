// The members by which an equation tells packages what its variables mean.
#pragma once

#include <map>
#include <string>

namespace tacet {

template <class Equation>
struct Roles {
  static std::map<std::string, int> all() {
    std::map<std::string, int> roles;
    if constexpr (requires { Equation::first_strain; })
      roles["first_strain"] = Equation::first_strain;
    if constexpr (requires { Equation::divergence_free; })
      roles["divergence_free"] = Equation::divergence_free;
    if constexpr (requires { Equation::unnamed_vector; })
      roles["unnamed_vector"] = Equation::unnamed_vector;
    roles["divergence_cleaner"] = artificial;
    roles["heat"] = positive;
    std::erase_if(roles, [](const auto& role) { return role.second < 0; });
    return roles;
  }

  // What two of them mean to the solver itself, as in `Physics::Traits`.
  static constexpr int artificial = []() -> int {
    if constexpr (requires { Equation::divergence_cleaner; }) return Equation::divergence_cleaner;
    return -1;
  }();
  static constexpr int positive = []() -> int {
    if constexpr (requires { Equation::heat; }) return Equation::heat;
    return -1;
  }();
};

}  // namespace tacet
