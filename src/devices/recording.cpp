#include "devices/recording.hpp"

#include <fmt/format.h>

#include <bit>

#include "tacet/detail/symbol.hpp"

namespace tacet {
namespace {

using recording::Operation;
using recording::Symbol;

struct Line {
  std::string input{};  ///< Its name, if it is one.
  std::optional<Operation> operation{};
  std::vector<int> operands{};

  friend bool operator==(const Line&, const Line&) = default;
};

struct Tape {
  bool is_second;
  std::vector<Line> lines{};
  std::vector<std::uint64_t> constants{};  ///< The bits, for each line.
  std::vector<int> results{};

  int add(Line line, double constant = 0) {
    lines.push_back(std::move(line));
    constants.push_back(std::bit_cast<std::uint64_t>(constant));
    return count(lines) - 1;
  }
  [[nodiscard]] bool has_shape_of(const Tape& other) const {
    return lines == other.lines && results == other.results;
  }
};

thread_local Tape tape;

Tape tape_of(const Pointwise& function, int variant, bool is_second) {
  tape = {is_second};
  std::vector<std::vector<Symbol>> inputs;
  for (const auto& [name, size] : function.inputs) {
    std::vector<Symbol>& array = inputs.emplace_back();
    for (int i = 0; i < size; ++i)
      array.push_back(Symbol::of_entry(tape.add({fmt::format("{}[{}]", name, i)})));
  }
  for (const Symbol& result : function.call({inputs.begin(), inputs.end()}, variant))
    tape.results.push_back(result.entry());
  return std::move(tape);
}

/// The lines that the results need.
std::vector<bool> needed_in(const Tape& recorded, const std::string& members) {
  std::vector<bool> needed(recorded.lines.size());
  const auto need = [&](int line) {
    if (line == recording::unknown) {
      throw NotRecordable(fmt::format(
          "its {} uses a function that devices lack. They have + - * /, comparisons, and abs, "
          "sqrt, min, max, fma and select, each without `xsimd::`",
          members));
    }
    needed[line] = true;
  };
  std::ranges::for_each(recorded.results, need);
  for (int i = count(needed) - 1; i >= 0; --i) {
    if (needed[i]) std::ranges::for_each(recorded.lines[i].operands, need);
  }
  return needed;
}

std::string expression_of(const Line& line) {
  constexpr std::array patterns{"t{} + t{}",
                                "t{} - t{}",
                                "t{} * t{}",
                                "t{} / t{}",
                                "-t{}",
                                "fabs(t{})",
                                "sqrt(t{})",
                                "smaller(t{}, t{})",
                                "larger(t{}, t{})",
                                "fused(t{}, t{}, t{})",
                                "t{} ? t{} : t{}",
                                "t{} < t{}",
                                "t{} <= t{}",
                                "t{} == t{}",
                                "t{} && t{}",
                                "t{} || t{}",
                                "!t{}"};
  std::array<int, 3> at{};
  std::ranges::copy(line.operands, at.begin());
  return fmt::format(fmt::runtime(patterns[static_cast<int>(*line.operation)]), at[0], at[1],
                     at[2]);
}

}  // namespace

int recording::constant(double value) { return tape.add({}, value); }

int recording::result(Operation operation, std::initializer_list<int> operands) {
  return tape.add({"", operation, operands});
}

double recording::disguise(int entry) { return (entry + 2.5) * (tape.is_second ? -1e-30 : 1e30); }

bool recording::disguised_truth() { return tape.is_second; }

std::string literal(double value) {
  if (std::isnan(value)) return "NAN";
  if (std::isinf(value)) return value > 0 ? "INFINITY" : "-INFINITY";
  return fmt::format("{:#}", value);
}

std::string record(const Pointwise& function, std::vector<std::vector<double>>& rows) {
  std::vector<Tape> variants;
  for (int i = 0; i < count(rows); ++i) variants.push_back(tape_of(function, i, false));
  const Tape& first = variants[0];
  const std::vector<bool> needed = needed_in(first, function.members);
  const Tape again = tape_of(function, 0, true);
  needed_in(again, function.members);
  if (!again.has_shape_of(first) || again.constants != first.constants)
    throw NotRecordable("its " + function.members +
                        " looks at the lanes of a vector, as `any` does. Use `select`");
  if (!std::ranges::all_of(variants, [&](const Tape& each) { return each.has_shape_of(first); }))
    throw NotRecordable("its " + function.members +
                        " takes other branches for other widths of a cell");

  std::string text;
  for (int i = 0; i < count(first.lines); ++i) {
    if (!needed[i]) continue;
    const Line& line = first.lines[i];
    std::string value = line.operation ? expression_of(line) : line.input;
    if (std::ranges::any_of(
            variants, [&](const Tape& each) { return each.constants[i] != first.constants[i]; })) {
      value = fmt::format("numbers[{}]", rows[0].size());
      for (int k = 0; k < count(rows); ++k)
        rows[k].push_back(std::bit_cast<double>(variants[k].constants[i]));
    }
    if (value.empty()) value = literal(std::bit_cast<double>(first.constants[i]));
    text += fmt::format("  const {} t{} = {};\n",
                        line.operation >= Operation::less ? "Mask" : "Real", i, value);
  }
  for (int i = 0; i < count(first.results); ++i)
    text += fmt::format("  out[{}] = t{};\n", i, first.results[i]);
  return text;
}

}  // namespace tacet
