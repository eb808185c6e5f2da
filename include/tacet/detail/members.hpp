// What an equation must have, with a plain message for each fault. docs/equations.md lists it all.
#pragma once

#include "tacet/detail/simd.hpp"
#include "tacet/detail/slips.hpp"
#include "tacet/equation.hpp"

namespace tacet {

template <class Equation>
constexpr int parameters_of() {
  if constexpr (requires { Equation::parameters; }) return Equation::parameters;
  return 0;
}

/// Returns whether the rest may be compiled, which would else bury the message under its own.
template <class E>
constexpr bool check_members() {
  using Q = std::array<double, E::variables + parameters_of<E>()>;
  using V = std::array<simd::Real, std::tuple_size_v<Q>>;
  static_cast<void>(&refuse_slips<E, Q, V>);

  constexpr bool is_described = requires { Description{E::describe()}; };
  constexpr bool can_be_made = std::is_empty_v<E> || std::is_constructible_v<E, const Constants&>;
  constexpr bool has_speed = requires(const E e, V v) { e.wave_speed(v, 0); };
  constexpr bool has_term = requires(E e, Q q) { e.flux(q, 0); }
  || requires(E e, Q q) { e.product(q, q, 0); }
  || requires(E e, Q q) { e.source(q); };
  constexpr bool converts_to = requires(const E e, V v) { e.to_primitive(v); };
  constexpr bool converts_from = requires(const E e, V v) { e.from_primitive(v); };
  static_assert(is_described, "the equation needs `static tacet::Description describe()`");
  static_assert(can_be_made, "an equation with data needs a constructor from tacet::Constants");
  static_assert(has_speed, "the equation needs `wave_speed(q, axis) const`");
  static_assert(has_term,
                "the equation needs `flux(q, axis)`, `product(q, slope, axis)` or `source(q)`");
  static_assert(converts_to == converts_from,
                "the equation needs both `to_primitive(q)` and `from_primitive(w)`, or neither");
  return is_described && can_be_made && has_speed;
}

}  // namespace tacet
