// Formulas as a list of operations on SIMD vectors, for use in inner loops.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "pde/points.hpp"

namespace tacet {

class DataFunction;

/// No result depends on which points share a vector. Any thread may run one at any time.
class Tape {
 public:
  enum Operation {
    input,
    constant,
    add,
    subtract,
    multiply,
    divide,
    negate,
    less,
    less_or_equal,
    equal,
    both,
    either,
    choose,
    root,
    floor,
    exp,
    log,
    power,
    sin,
    cos,
    tanh,  ///< These differ from the C library's in the last digits.
    call,
    look_up,
    look_up_line,  ///< Of one argument. It too differs in the last digits.
    slope_of_data
  };

  struct Step {
    Operation operation;
    std::vector<int> operands{};  ///< Earlier steps.
    int guard = -1;               ///< A step that is 0 at the points that do not need this one.
    double number = 0;            ///< The constant, or the number of the input or the axis.
    std::string function{};
    const DataFunction* data = nullptr;

    friend bool operator==(const Step&, const Step&) = default;
  };

  Tape() = default;
  /// It drops the steps that no result needs. `owner` keeps the data alive.
  Tape(std::vector<Step> steps, std::vector<int> results, std::shared_ptr<const void> owner);

  [[nodiscard]] int results() const { return static_cast<int>(results_.size()); }
  [[nodiscard]] bool uses(int input) const;
  [[nodiscard]] bool uses_data() const {
    return std::ranges::any_of(steps_, [](const Step& step) { return step.data != nullptr; });
  }

  /// Writes all results of a vector after each other. An argument beyond the ends of its data is an
  /// error where `strict` is not 0. Elsewhere it takes the value at that end.
  void operator()(std::span<const Column> inputs, int vectors, Lanes* results,
                  Column strict = {}) const;

 private:
  std::vector<Step> steps_;
  std::vector<std::uint64_t> inputs_of_;  ///< A bit for each that a step depends on.
  std::vector<int> results_;
  std::shared_ptr<const void> owner_;
};

}  // namespace tacet
