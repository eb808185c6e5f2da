#include "io/case/columns.hpp"

#include <cmath>
#include <functional>
#include <stdexcept>

namespace tacet {
namespace {

constexpr int column_size = sizeof(Column) / sizeof(double);

template <class Operation>
void combine_into(Column& __restrict left, const Column& __restrict right, Operation operation) {
  for (int i = 0; i < column_size; ++i) left[i] = static_cast<double>(operation(left[i], right[i]));
}

}  // namespace

const Column& ColumnMachine::run(const mu::Parser& parser, const double* values,
                                 std::span<const Column> columns, int points) {
  stack_.clear();
  taking_.assign(1, Points().set() >> (column_size - points));
  const auto push = [&](double value) { stack_.emplace_back().fill(value); };
  for (const mu::SToken* token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token) {
    const auto variable = [&]() -> const Column& { return columns[token->Val.ptr - values]; };
    switch (token->Cmd) {
      case mu::cmVAL:
        push(token->Val.data2);
        break;
      case mu::cmVAR:
        stack_.push_back(variable());
        break;
      case mu::cmVARPOW2:
      case mu::cmVARPOW3:
      case mu::cmVARPOW4:
        stack_.push_back(variable());
        for (int factor = mu::cmVARPOW2; factor <= token->Cmd; ++factor)
          combine_into(stack_.back(), variable(), std::multiplies{});
        break;
      case mu::cmVARMUL:  // in two steps, as one would round only once
        push(token->Val.data);
        combine_into(stack_.back(), variable(), std::multiplies{});
        push(token->Val.data2);
        operate(mu::cmADD);
        break;
      case mu::cmFUNC:
        call(*token);
        break;
      case mu::cmIF:
      case mu::cmELSE:
      case mu::cmENDIF:
        branch(token->Cmd);
        break;
      default:
        operate(token->Cmd);
    }
  }
  return stack_.back();
}

void ColumnMachine::operate(mu::ECmdCode operation) {
  const auto apply = [&](auto function) {
    combine_into(stack_.end()[-2], stack_.back(), function);
    stack_.pop_back();
  };
  switch (operation) {
    case mu::cmLE:
      return apply(std::less_equal{});
    case mu::cmGE:
      return apply(std::greater_equal{});
    case mu::cmNEQ:
      return apply(std::not_equal_to{});
    case mu::cmEQ:
      return apply(std::equal_to{});
    case mu::cmLT:
      return apply(std::less{});
    case mu::cmGT:
      return apply(std::greater{});
    case mu::cmADD:
      return apply(std::plus{});
    case mu::cmSUB:
      return apply(std::minus{});
    case mu::cmMUL:
      return apply(std::multiplies{});
    case mu::cmDIV:
      return apply(std::divides{});
    case mu::cmLAND:
      return apply(std::logical_and{});
    case mu::cmLOR:
      return apply(std::logical_or{});
    case mu::cmPOW:
      for (int i = 0; i < column_size; ++i) {
        if (taking_.back()[i])
          stack_.end()[-2][i] = std::pow(stack_.end()[-2][i], stack_.back()[i]);
      }
      return stack_.pop_back();
    default:
      throw std::logic_error("muParser has an operation that Tacet does not know");
  }
}

/// A negative count stands for a function that takes any number of arguments.
void ColumnMachine::call(const mu::SToken& function) {
  const int count = function.Fun.argc;
  const std::span<Column> in = std::span(stack_).last(std::abs(count));
  const auto each = [&, taking = taking_.back()](auto value_at) {
    for (int i = 0; i < column_size; ++i) {
      if (taking[i]) in[0][i] = value_at(i);
    }
  };
  const mu::generic_callable_type callable = function.Fun.cb;
  if (count == 1) each([&](int i) { return callable.call_fun<1>(in[0][i]); });
  if (count == 2) each([&](int i) { return callable.call_fun<2>(in[0][i], in[1][i]); });
  if (count == 3) each([&](int i) { return callable.call_fun<3>(in[0][i], in[1][i], in[2][i]); });
  if (count < 0) {
    std::vector<double> arguments(in.size());
    each([&](int i) {
      for (int k = 0; k < -count; ++k) arguments[k] = in[k][i];
      return callable.call_multfun(arguments.data(), -count);
    });
  }
  stack_.resize(stack_.size() - in.size() + 1);
}

/// Both ways are taken, and each point then chooses.
void ColumnMachine::branch(mu::ECmdCode part) {
  if (part == mu::cmIF) {
    Points holds;
    for (int i = 0; i < column_size; ++i) holds[i] = stack_.back()[i] != 0;
    taking_.push_back(taking_.back() & holds);
  } else if (part == mu::cmELSE) {
    taking_.back() ^= taking_.end()[-2];
  } else {
    const std::span<Column> in = std::span(stack_).last(3);
    for (int i = 0; i < column_size; ++i) in[0][i] = in[0][i] != 0 ? in[1][i] : in[2][i];
    stack_.resize(stack_.size() - 2);
    taking_.pop_back();
  }
}

}  // namespace tacet
