// A real that records what is done to it, from which an equation's device code is written.
#pragma once

#include <concepts>

#include "tacet/detail/simd.hpp"

namespace tacet::recording {

enum class Operation {
  add,
  subtract,
  multiply,
  divide,
  negate,
  abs,
  sqrt,
  min,
  max,
  fma,
  select,
  less,
  at_most,
  equal,
  both,
  either,
  invert
};

/// These add to this thread's recording, and return the number of the new entry.
int constant(double value);
int result(Operation operation, std::initializer_list<int> operands);

/// In place of an entry, for a value that came about in another way.
inline constexpr int unknown = -1;

/// What an entry holds as a plain vector. That differs between two recordings, so code that looks
/// at it gives itself away.
double disguise(int entry);
bool disguised_truth();

/// The result of comparing two `Symbol`s.
class Truth : public simd::Real::batch_bool_type {
 public:
  using Plain = simd::Real::batch_bool_type;

  Truth() : Truth(false) {}
  Truth(bool holds) : Truth(Operation::less, {constant(0), constant(holds ? 1 : 0)}) {}
  Truth(const Plain& plain) : Plain(plain) {}
  Truth(Operation operation, std::initializer_list<int> operands)
      : Plain(disguised_truth()), entry_(result(operation, operands)) {}

  [[nodiscard]] int entry() const { return get(0) == disguised_truth() ? entry_ : unknown; }

  Truth operator&&(const Truth& b) const { return {Operation::both, {entry(), b.entry()}}; }
  Truth operator||(const Truth& b) const { return {Operation::either, {entry(), b.entry()}}; }
  Truth operator&(const Truth& b) const { return *this && b; }
  Truth operator|(const Truth& b) const { return *this || b; }
  Truth operator!() const { return {Operation::invert, {entry()}}; }

 private:
  int entry_ = unknown;
};

/// It is a SIMD vector too, so that every equation compiles with it. What a function of xsimd makes
/// of it is then a plain vector, whose entry is unknown.
class Symbol : public simd::Real {
 public:
  using Plain = simd::Real;
  using batch_bool_type = Truth;
  using Plain::Plain;

  Symbol() : Symbol(0.0) {}
  Symbol(double value) : Symbol(of_entry(constant(value))) {}
  Symbol(const Plain& plain) : Plain(plain) {}

  static Symbol of_entry(int entry) {
    Symbol made(Plain(disguise(entry)));
    made.entry_ = entry;
    return made;
  }
  static Symbol of(Operation operation, std::initializer_list<int> operands) {
    return of_entry(result(operation, operands));
  }

  [[nodiscard]] int entry() const { return get(0) == disguise(entry_) ? entry_ : unknown; }

  Symbol operator+() const { return *this; }
  Symbol operator-() const { return of(Operation::negate, {entry()}); }
  Symbol& operator+=(const Symbol& b) { return *this = of(Operation::add, {entry(), b.entry()}); }
  Symbol& operator-=(const Symbol& b) {
    return *this = of(Operation::subtract, {entry(), b.entry()});
  }
  Symbol& operator*=(const Symbol& b) {
    return *this = of(Operation::multiply, {entry(), b.entry()});
  }
  Symbol& operator/=(const Symbol& b) {
    return *this = of(Operation::divide, {entry(), b.entry()});
  }

 private:
  int entry_ = unknown;
};

// Templates that match exactly, so that they win over xsimd's and are never ambiguous with them.
template <class A, class B>
concept Symbols = (std::same_as<A, Symbol> &&
                   (std::same_as<B, Symbol> || std::is_arithmetic_v<B>)) ||
                  (std::is_arithmetic_v<A> && std::same_as<B, Symbol>);

template <class A, class B>
requires Symbols<A, B> Symbol operator+(const A& a, const B& b) { return Symbol(a) += b; }
template <class A, class B>
requires Symbols<A, B> Symbol operator-(const A& a, const B& b) { return Symbol(a) -= b; }
template <class A, class B>
requires Symbols<A, B> Symbol operator*(const A& a, const B& b) { return Symbol(a) *= b; }
template <class A, class B>
requires Symbols<A, B> Symbol operator/(const A& a, const B& b) { return Symbol(a) /= b; }

template <class A, class B>
requires Symbols<A, B> Truth operator<(const A& a, const B& b) {
  return {Operation::less, {Symbol(a).entry(), Symbol(b).entry()}};
}
template <class A, class B>
requires Symbols<A, B> Truth operator<=(const A& a, const B& b) {
  return {Operation::at_most, {Symbol(a).entry(), Symbol(b).entry()}};
}
template <class A, class B>
requires Symbols<A, B> Truth operator==(const A& a, const B& b) {
  return {Operation::equal, {Symbol(a).entry(), Symbol(b).entry()}};
}
template <class A, class B>
requires Symbols<A, B> Truth operator!=(const A& a, const B& b) { return !(a == b); }
template <class A, class B>
requires Symbols<A, B> Truth operator>(const A& a, const B& b) { return b < a; }
template <class A, class B>
requires Symbols<A, B> Truth operator>=(const A& a, const B& b) { return b <= a; }

template <std::same_as<Symbol> S>
S abs(const S& a) {
  return S::of(Operation::abs, {a.entry()});
}
template <std::same_as<Symbol> S>
S sqrt(const S& a) {
  return S::of(Operation::sqrt, {a.entry()});
}
template <std::same_as<Symbol> S>
S min(const S& a, const S& b) {
  return S::of(Operation::min, {a.entry(), b.entry()});
}
template <std::same_as<Symbol> S>
S max(const S& a, const S& b) {
  return S::of(Operation::max, {a.entry(), b.entry()});
}
template <std::same_as<Symbol> S>
S fma(const S& a, const S& b, const S& c) {
  return S::of(Operation::fma, {a.entry(), b.entry(), c.entry()});
}
template <std::same_as<Truth> T, std::same_as<Symbol> S>
S select(const T& where, const S& a, const S& b) {
  return S::of(Operation::select, {where.entry(), a.entry(), b.entry()});
}

}  // namespace tacet::recording
