#include "io/case/recorder.hpp"

#include <cmath>
#include <numbers>
#include <stdexcept>

#include "io/case/functions.hpp"

namespace tacet {

int Recorder::put(const Tape::Step& step) {
  const std::pair key{step.operands, std::isnan(step.number) ? 0 : step.number};
  for (auto [next, end] = known_.equal_range(key); next != end; ++next) {
    const Tape::Step& known = steps_[next->second];
    if (known == step && std::signbit(known.number) == std::signbit(step.number))
      return next->second;
  }
  known_.emplace(key, count(steps_));
  steps_.push_back(step);
  return count(steps_) - 1;
}

double Recorder::number(int value) const {
  return steps_[value].operation == Tape::constant ? steps_[value].number : std::nan("");
}

int Recorder::make(Tape::Operation operation, std::vector<int> operands) {
  if (!is_fast_) return put({operation, std::move(operands)});
  const double first = number(operands[0]);
  const double last = number(operands.back());
  if ((operation == Tape::add && last == 0) || (operation == Tape::multiply && last == 1))
    return operands[0];
  if (operation == Tape::divide && std::isnormal(1 / last))
    return put({Tape::multiply, {operands[0], constant(1 / last)}});
  if (operation == Tape::negate && std::isfinite(first)) return constant(-first);
  if (operation == Tape::multiply && std::isfinite(first * last)) return constant(first * last);
  return put({operation, std::move(operands)});
}

int Recorder::operate(mu::ECmdCode code, int a, int b) {
  switch (code) {
    case mu::cmLE:
      return make(Tape::less_or_equal, {a, b});
    case mu::cmGE:
      return make(Tape::less_or_equal, {b, a});
    case mu::cmLT:
      return make(Tape::less, {a, b});
    case mu::cmGT:
      return make(Tape::less, {b, a});
    case mu::cmEQ:
      return make(Tape::equal, {a, b});
    case mu::cmNEQ:
      return make(Tape::subtract, {constant(1), make(Tape::equal, {a, b})});
    case mu::cmADD:
      return make(Tape::add, {a, b});
    case mu::cmSUB:
      return make(Tape::subtract, {a, b});
    case mu::cmMUL:
      return make(Tape::multiply, {a, b});
    case mu::cmDIV:
      return make(Tape::divide, {a, b});
    case mu::cmLAND:
      return make(Tape::both, {a, b});
    case mu::cmLOR:
      return make(Tape::either, {a, b});
    default:
      throw std::logic_error("muParser has an operation that Tacet does not know");
  }
}

/// Most powers in physics are products and roots, which take a tenth of the time.
int Recorder::power(int base, int exponent, int guard) {
  if (!is_fast_) return put({Tape::call, {base, exponent}, guard, 0, "pow"});
  if (number(base) > 0)
    return make(Tape::exp, {make(Tape::multiply, {exponent, constant(std::log(number(base)))})});
  const double halves = 2 * number(exponent);
  if (halves != std::floor(halves) || std::abs(halves) > 32)
    return make(Tape::power, {base, exponent});
  int left = static_cast<int>(std::abs(halves));
  int product = left % 2 == 1 ? make(Tape::root, {base}) : -1;
  for (int square = base; (left /= 2) > 0; square = times(square, square)) {
    if (left % 2 == 1) product = product < 0 ? square : times(product, square);
  }
  return product < 0 ? constant(1) : halves < 0 ? over(1, product) : product;
}

int Recorder::call(const std::string& function, const std::vector<int>& arguments, int guard) {
  static const std::map<std::string, Tape::Operation> exact{
      {"-", Tape::negate}, {"sqrt", Tape::root}, {"floor", Tape::floor}};
  static const std::map<std::string, Tape::Operation> fast{
      {"exp", Tape::exp}, {"ln", Tape::log},  {"log", Tape::log},
      {"sin", Tape::sin}, {"cos", Tape::cos}, {"tanh", Tape::tanh}};
  int a = arguments[0];
  if (exact.contains(function)) return make(exact.at(function), arguments);
  if (is_fast_ && fast.contains(function)) return make(fast.at(function), arguments);
  if (is_fast_ && (function == "log10" || function == "log2"))
    return times(make(Tape::log, {a}), constant(1 / std::log(function == "log2" ? 2 : 10)));
  if (function == "+") return a;
  if (function == "pow") return power(a, arguments[1], guard);
  if (function == "abs")
    return make(Tape::choose, {make(Tape::less_or_equal, {constant(0), a}), a, minus(a)});
  if (function != "min" && function != "max")
    return put({Tape::call, arguments, guard, 0, function});
  for (const int b : std::span(arguments).subspan(1))
    a = make(Tape::choose, {operate(function == "min" ? mu::cmGT : mu::cmLT, a, b), b, a});
  return a;
}

int Recorder::record(const mu::Parser& parser, const double* variables,
                     std::span<const int> values) {
  std::vector<int> stack;
  std::vector<int> guards{-1};  // for the formula, and for each open choice
  std::vector<int> conditions;
  const auto take = [&](int size) {
    std::vector<int> operands(stack.end() - size, stack.end());
    stack.resize(stack.size() - size);
    return operands;
  };
  const auto enter = [&](int holds) {
    guards.push_back(guards.back() < 0 ? holds : make(Tape::both, {guards.back(), holds}));
  };
  for (const mu::SToken* token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token) {
    const auto variable = [&] { return values[token->Val.ptr - variables]; };
    const mu::ECmdCode code = token->Cmd;
    if (code == mu::cmVAL) {
      stack.push_back(constant(token->Val.data2));
    } else if (code == mu::cmVARMUL) {
      stack.push_back(
          sum(times(variable(), constant(token->Val.data)), constant(token->Val.data2)));
    } else if (code == mu::cmVAR || (mu::cmVARPOW2 <= code && code <= mu::cmVARPOW4)) {
      stack.push_back(variable());
      for (int factor = mu::cmVARPOW2; code != mu::cmVAR && factor <= code; ++factor)
        stack.back() = times(stack.back(), variable());
    } else if (code == mu::cmFUNC) {
      const std::vector<int> arguments = take(std::abs(token->Fun.argc));
      const auto* data = static_cast<const DataFunction*>(token->Fun.cb._pUserData);
      const auto look_up = is_fast_ && count(arguments) == 1 ? Tape::look_up_line : Tape::look_up;
      stack.push_back(data != nullptr ? put({look_up, arguments, guards.back(), 0, "", data})
                                      : call(name_of(token->Fun.cb), arguments, guards.back()));
    } else if (code == mu::cmIF) {
      enter(conditions.emplace_back(stack.back()));
    } else if (code == mu::cmELSE) {
      guards.pop_back();
      enter(make(Tape::equal, {conditions.back(), constant(0)}));
    } else if (code == mu::cmENDIF) {
      stack.push_back(make(Tape::choose, take(3)));
      guards.pop_back();
      conditions.pop_back();
    } else {
      const std::vector<int> in = take(2);
      stack.push_back(code == mu::cmPOW ? power(in[0], in[1], guards.back())
                                        : operate(code, in[0], in[1]));
    }
  }
  return stack.back();
}

}  // namespace tacet
