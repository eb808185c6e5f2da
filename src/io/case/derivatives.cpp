// The derivatives of a tape, by the chain rule. Unlike differences, they are right to round-off.
#include <cmath>
#include <numbers>

#include "io/case/recorder.hpp"

namespace tacet {

/// By one of its arguments.
int Recorder::slope_of_call(int value, int argument) {
  const Tape::Step step = steps_[value];
  const std::string& name = step.operation == Tape::power ? "pow" : step.function;
  const int a = step.operands[0];
  const int b = step.operands.back();
  const auto of = [&](const char* function, int x) { return call(function, {x}, step.guard); };
  const auto plus_square = [&](double start, double sign, int x) {
    return sum(constant(start), times(constant(sign), times(x, x)));
  };
  if (name == "pow")
    return argument == 0 ? times(b, power(a,
                                          std::isfinite(number(b)) ? constant(number(b) - 1)
                                                                   : sum(b, constant(-1)),
                                          step.guard))
                         : times(value, of("ln", a));
  if (name == "atan2")
    return times(argument == 0 ? b : minus(a), over(1, sum(times(a, a), times(b, b))));
  if (name == "mod")
    return argument == 0 ? constant(1) : make(Tape::divide, {sum(value, minus(a)), b});
  if (name == "sum" || name == "avg")
    return constant(name == "sum" ? 1 : 1.0 / count(step.operands));
  if (name == "exp" || step.operation == Tape::exp) return value;
  if (name == "ln" || name == "log" || step.operation == Tape::log) return over(1, a);
  if (name == "log2" || name == "log10")
    return over(name == "log2" ? std::numbers::log2e : std::numbers::log10e, a);
  if (name == "sin" || step.operation == Tape::sin) return of("cos", a);
  if (name == "cos" || step.operation == Tape::cos) return minus(of("sin", a));
  if (name == "tanh" || step.operation == Tape::tanh) return plus_square(1, -1, value);
  if (name == "tan") return plus_square(1, 1, value);
  if (name == "sinh" || name == "cosh") return of(name == "sinh" ? "cosh" : "sinh", a);
  if (name == "asin" || name == "acos")
    return over(name == "asin" ? 1 : -1, of("sqrt", plus_square(1, -1, a)));
  if (name == "asinh" || name == "acosh")
    return over(1, of("sqrt", plus_square(name == "asinh" ? 1 : -1, 1, a)));
  if (name == "atan" || name == "atanh") return over(1, plus_square(1, name == "atan" ? 1 : -1, a));
  if (name == "erf" || name == "erfc")
    return times(constant((name == "erf" ? 2 : -2) * std::numbers::inv_sqrtpi),
                 of("exp", minus(times(a, a))));
  return -1;  // the rest only jump
}

int Recorder::slope_of(int value, const std::vector<int>& slopes) {
  const Tape::Step step = steps_[value];
  const std::vector<int>& in = step.operands;
  const auto slope = [&](int k) { return slopes[in[k]]; };
  const auto or_zero = [&](int k) { return slope(k) < 0 ? constant(0) : slope(k); };
  if (std::ranges::all_of(in, [&](int operand) { return slopes[operand] < 0; })) return -1;
  switch (step.operation) {
    case Tape::add:
      return sum(slope(0), slope(1));
    case Tape::subtract:
      return sum(slope(0), minus(slope(1)));
    case Tape::negate:
      return minus(slope(0));
    case Tape::multiply:
      return sum(times(slope(0), in[1]), times(in[0], slope(1)));
    case Tape::divide:
      return make(Tape::divide, {sum(slope(0), minus(times(value, slope(1)))), in[1]});
    case Tape::choose:
      return make(Tape::choose, {in[0], or_zero(1), or_zero(2)});
    case Tape::root:  // the tip of a cone, as r is at 0, counts as flat
      return make(Tape::choose, {slope(0), times(slope(0), over(0.5, value)), constant(0)});
    default:
      break;
  }
  int all = -1;
  for (int k = 0; k < count(in); ++k) {
    if (slope(k) < 0) continue;
    const int outer = step.data != nullptr
                          ? put({Tape::slope_of_data, in, step.guard, 1.0 * k, "", step.data})
                          : slope_of_call(value, k);
    all = sum(all, times(outer, slope(k)));
  }
  return all;
}

std::vector<int> Recorder::slopes(std::span<const int> values, int number) {
  const int variable = input(number);
  std::vector<int> of_steps;
  for (int value = 0, last = std::ranges::max(values); value <= last; ++value)
    of_steps.push_back(value == variable ? constant(1) : slope_of(value, of_steps));
  std::vector<int> results;
  for (const int value : values)
    results.push_back(of_steps[value] < 0 ? constant(0) : of_steps[value]);
  return results;
}

}  // namespace tacet
