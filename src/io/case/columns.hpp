// Runs muParser's bytecode on many points at once, and gives the bits that muParser would.
#pragma once

#include <muParser.h>

#include <array>
#include <bitset>
#include <span>
#include <vector>

namespace tacet {

/// One value at each of some points.
struct alignas(64) Column : std::array<double, 64> {};

class ColumnMachine {
 public:
  /// The parser's variables are the entries of an array that starts at `values`, and `columns` has
  /// one for each. Only the first `points` entries of the result mean anything.
  const Column& run(const mu::Parser& parser, const double* values, std::span<const Column> columns,
                    int points);

 private:
  using Points = std::bitset<sizeof(Column) / sizeof(double)>;

  void operate(mu::ECmdCode operation);
  void call(const mu::SToken& function);
  void branch(mu::ECmdCode part);

  std::vector<Column> stack_;
  /// For the formula and each open choice: the points that take this way. No function is called at
  /// any other, where it might lack data.
  std::vector<Points> taking_;
};

}  // namespace tacet
