#pragma once

#include "tacet/detail/riemann.hpp"
#include "tacet/detail/symbol.hpp"

namespace tacet {

/// Which members an equation has for one kind of real. One that is no template lacks the others.
template <class Equation, class Real>
constexpr auto members_for() {
  using Q = std::array<Real, Equation::variables + parameters_of<Equation>()>;
  using Widths = std::span<const double>;
  // clang-format off
  return std::array{requires(const Equation e, Q q) { e.flux(q, 0); },
                    requires(const Equation e, Q q) { e.product(q, q, 0); },
                    requires(const Equation e, Q q) { e.source(q); },
                    requires(const Equation e, Q q) { e.wave_speed(q, 0); },
                    requires(const Equation e, Q q) { e.least_positive(q); },
                    requires(const Equation e, Q q) { e.riemann(q, q, q, q, 0); },
                    requires(const Equation e, Q q) { e.sharp_flux(q, q, q, q, 0, 1.0); },
                    requires(const Equation e, Q q) { e.face_damping(q, q, 0); },
                    requires(const Equation e, Q q, Widths w) { e.signal_rate(q, w); },
                    requires(const Equation e, Q q, Widths w) { e.source_rate(q, w); }};
// clang-format on
}

template <class Equation>
constexpr bool takes_symbols() {
  if constexpr (requires { requires Equation::cpu_only; }) {
    return false;
  } else {
    return members_for<Equation, recording::Symbol>() == members_for<Equation, simd::Real>();
  }
}

template <class Equation, int Dim>
class SymbolicPhysicsOf final : public SymbolicPhysics {
  using P = Pde<Equation, Dim, Symbol>;
  using Symbols = typename P::Vectors;

 public:
  explicit SymbolicPhysicsOf(const Pde<Equation, Dim>& pde) : pde_(pde) {}

  [[nodiscard]] Out flux(In q, int axis) const override {
    return variables(pde_.flux(state(q), axis));
  }
  [[nodiscard]] Out product(In q, In slope, int axis) const override {
    return variables(pde_.product(state(q), state(slope), axis));
  }
  [[nodiscard]] Out source(In q) const override { return variables(pde_.source(state(q))); }

  [[nodiscard]] Out numerical_flux(FluxChoice choice, int axis, std::array<In, 2> q,
                                   std::array<In, 2> f) const override {
    const std::array sides =
        tacet::numerical_flux(pde_, choice, axis, std::array{state(q[0]), state(q[1])},
                              std::array{state(f[0]), state(f[1])});
    Out both = variables(sides[0]);
    both.insert(both.end(), sides[1].begin(), sides[1].begin() + P::variables);
    return both;
  }

  [[nodiscard]] Symbol physical(In q) const override {
    return select(pde_.physical(state(q)), Symbol(1.0), Symbol(0.0));
  }
  [[nodiscard]] Symbol signal_rate(In q, const Point& inverse_width) const override {
    return pde_.checked_rate(state(q), {inverse_width.data(), Dim});
  }
  [[nodiscard]] Symbol source_rate(In q, const Point& inverse_width) const override {
    return pde_.source_rate(state(q), {inverse_width.data(), Dim});
  }

 private:
  /// Filled up with zeros.
  static Symbols state(In given) {
    Symbols q;
    std::ranges::copy(given, q.begin());
    return q;
  }
  static Out variables(const Symbols& q) { return {q.begin(), q.begin() + P::variables}; }

  P pde_;
};

}  // namespace tacet
