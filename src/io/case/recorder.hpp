#pragma once

#include <muParser.h>

#include <map>

#include "io/case/formula.hpp"

namespace tacet {

/// Writes a tape from muParser's bytecode. Values are the numbers of steps, and none is made twice.
class Recorder {
 public:
  explicit Recorder(Formulas::Precision precision) : is_fast_(precision == Formulas::fast) {}

  int input(int number) { return put({.operation = Tape::input, .number = 1.0 * number}); }
  int constant(double value) { return put({.operation = Tape::constant, .number = value}); }

  /// The parser's variables are the entries of an array that starts at `variables`, and `values`
  /// has one for each. The user data of its functions are `DataFunction`s.
  int record(const mu::Parser& parser, const double* variables, std::span<const int> values);

  /// The derivatives of some values by an input. A jump counts for nothing.
  std::vector<int> slopes(std::span<const int> values, int input);

  [[nodiscard]] std::vector<Tape::Step> steps() const { return steps_; }

 private:
  int put(const Tape::Step& step);
  int make(Tape::Operation operation, std::vector<int> operands);
  int operate(mu::ECmdCode code, int a, int b);
  int call(const std::string& function, const std::vector<int>& arguments, int guard = -1);
  int power(int base, int exponent, int guard);
  [[nodiscard]] double number(int value) const;  ///< NaN unless it is a constant.

  // In derivatives, -1 stands for 0.
  int slope_of(int value, const std::vector<int>& slopes);
  int slope_of_call(int value, int argument);
  int sum(int a, int b) { return a < 0 ? b : b < 0 ? a : make(Tape::add, {a, b}); }
  int times(int a, int b) { return a < 0 || b < 0 ? -1 : make(Tape::multiply, {a, b}); }
  int minus(int a) { return a < 0 ? -1 : make(Tape::negate, {a}); }
  int over(double a, int b) { return make(Tape::divide, {constant(a), b}); }

  bool is_fast_;
  std::vector<Tape::Step> steps_;
  std::multimap<std::pair<std::vector<int>, double>, int> known_;  ///< By operands and number.
};

}  // namespace tacet
