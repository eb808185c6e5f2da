#include "io/case/formula.hpp"

#include <fmt/ranges.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_map>

#include "io/case/columns.hpp"
#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "support/hash.hpp"

namespace tacet {

/// Assignments to numbered values, in an order that works. The first are x, y, z, t and the inputs.
struct Formulas::Program {
  struct Line {
    std::string text;  ///< Refers to value n as `__n`.
    std::vector<int> inputs;
    int output;
  };
  static constexpr int time = 3;

  std::vector<double> start{0, 0, 0, 0};  ///< Holds whatever is constant.
  std::vector<Line> lines;
  std::vector<int> results;
  std::vector<std::shared_ptr<const DataFunction>> data;

  [[nodiscard]] bool uses(int value) const {
    return std::ranges::any_of(
        lines, [&](const Line& line) { return std::ranges::count(line.inputs, value) > 0; });
  }
};

namespace {

using Program = Formulas::Program;

double positive_remainder(double a, double b) {
  const double remainder = std::fmod(a, b);
  // The sum may round up to |b| itself.
  return remainder < 0 ? std::min(remainder + std::abs(b), std::nextafter(std::abs(b), 0))
                       : remainder;
}

/// Between -1 and 1, and a function of its arguments alone. The first three are the place, which
/// counts only if the case gives nothing but a seed.
double noise(const double* arguments, int size) {
  Hash hash;
  for (int i = size == 4 ? 0 : 3; i < size; ++i) hash.add(std::array{arguments[i] + 0.0});
  for (int i = 0; i < 3; ++i) hash.add(hash.value() >> 32);  // mixes the bits of whole numbers
  return std::ldexp(static_cast<double>(hash.value() >> 11), -52) - 1;
}

std::unique_ptr<mu::Parser> make_parser() {
  auto parser = std::make_unique<mu::Parser>();
  parser->DefineFun(
      "floor", +[](double a) { return std::floor(a); });
  parser->DefineFun("mod", positive_remainder);
  // muParser's own take logarithms of sums, which cancel or overflow.
  using Function = double (*)(double);
  parser->DefineFun<Function>("asinh", std::asinh);
  parser->DefineFun<Function>("acosh", std::acosh);
  parser->DefineFun<Function>("atanh", std::atanh);
  parser->DefineFun<Function>("erf", std::erf);
  parser->DefineFun<Function>("erfc", std::erfc);
  parser->DefineFun<double (*)(double, double)>("pow", std::pow);
  parser->DefineFun("noise", noise, false);
  return parser;
}

/// Without `data` it yields 1, for a formula that is tried before its place is known.
template <class... Arguments>
void define_data(mu::Parser& parser, const std::string& name, const DataFunction* data) {
  if (data == nullptr)
    return parser.DefineFun(
        name, +[](Arguments...) { return 1.0; });
  parser.DefineFunUserData(
      name,
      +[](void* own, Arguments... point) {
        return static_cast<const DataFunction*>(own)->at(std::array{point...});
      },
      const_cast<DataFunction*>(data));
}

std::unique_ptr<mu::Parser> parser_for(const Program& program, const Program::Line& line,
                                       std::vector<double>& values, bool is_trial = false) {
  auto parser = make_parser();
  for (const auto& data : program.data) {
    constexpr std::array define{define_data<double>, define_data<double, double>,
                                define_data<double, double, double>};
    define[data->grid().axes.size() - 1](*parser, data->entry().name(),
                                         is_trial ? nullptr : data.get());
  }
  for (const int input : line.inputs) parser->DefineVar(fmt::format("__{}", input), &values[input]);
  // It would round the constant operands of && and || to whole numbers.
  if (line.text.find_first_of("&|") != std::string::npos) parser->EnableOptimizer(false);
  parser->SetExpr(line.text);
  return parser;
}

/// One thread's copy of a program, as a parser writes to itself while it evaluates.
struct Evaluator {
  explicit Evaluator(const std::shared_ptr<const Program>& program)
      : owner(program), values(program->start) {
    for (const Program::Line& line : program->lines)
      parsers.push_back(parser_for(*program, line, values));
  }

  std::weak_ptr<const Program> owner;
  std::vector<double> values;
  std::vector<std::unique_ptr<mu::Parser>> parsers;
  std::vector<Column> columns;  ///< One for each value, from their first use on.
  ColumnMachine machine;
};

Evaluator& evaluator_of(const std::shared_ptr<const Program>& program) {
  thread_local std::unordered_map<const Program*, Evaluator> cache;
  const auto known = cache.find(program.get());
  if (known != cache.end() && !known->second.owner.expired()) return known->second;
  std::erase_if(cache, [](const auto& entry) { return entry.second.owner.expired(); });
  return cache.try_emplace(program.get(), program).first->second;
}

const std::vector<std::string>& function_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all;
    const auto parser = make_parser();
    for (const auto& [name, function] : parser->GetFunDef()) {
      if (name != "rnd") all.push_back(name);  // a case must give the same bits each time
    }
    return all;
  }();
  return names;
}

std::optional<std::string> match(const std::string& word, const std::vector<std::string>& names) {
  if (std::ranges::count(names, word) > 0) return word;
  const auto alike = [&](const std::string& name) { return lower_case(name) == lower_case(word); };
  if (std::ranges::count_if(names, alike) != 1) return std::nullopt;
  return *std::ranges::find_if(names, alike);
}

class Compiler {
 public:
  Compiler(const Vocabulary::Definitions& definitions, const Vocabulary::Numbers& constants,
           const std::vector<std::shared_ptr<const DataFunction>>& data,
           std::span<const std::string> inputs)
      : definitions_(definitions), functions_(function_names()) {
    program_.start.resize(program_.start.size() + inputs.size());
    varies_.assign(program_.start.size(), true);
    program_.data = data;
    for (const auto& function : data) functions_.push_back(function->entry().name());
    for (const auto& [name, value] : constants) {
      value_of_[name] = count(program_.start);
      program_.start.push_back(value);
    }
    for (int i = 0; i <= Program::time; ++i) value_of_[std::string(1, "xyzt"[i])] = i;
    varies_.resize(program_.start.size(), false);
    std::erase_if(value_of_, [&](const auto& value) { return defined(value.first) != nullptr; });
    for (int i = 0; i < count(inputs); ++i) value_of_[inputs[i]] = Program::time + 1 + i;
    for (const auto& [name, value] : value_of_) built_in_.push_back(name);
  }

  Formulas compile(const std::vector<Entry>& formulas) {
    for (const Entry& formula : formulas) program_.results.push_back(add(formula));
    return Formulas(std::make_shared<const Program>(std::move(program_)));
  }

 private:
  // These two recurse as deep as definitions nest, which is bounded
  int add(const Entry& formula) {
    Program::Line line{};
    line.text = rewrite_formula(formula, [&](const std::string& word, bool called) {
      if (called) return function_named(formula, word);
      line.inputs.push_back(value_named(formula, word));
      return fmt::format("__{}", line.inputs.back());
    });
    if (line.text.find(" noise(") != std::string::npos) {
      line.text = replace_all(line.text, " noise(", " noise(__0,__1,__2,");
      line.inputs.insert(line.inputs.end(), {0, 1, 2});
    }
    line.output = count(program_.start);
    program_.start.push_back(0);
    varies_.push_back(std::ranges::any_of(line.inputs, [&](int input) { return varies_[input]; }));
    try {
      program_.start.back() = parser_for(program_, line, program_.start, varies_.back())->Eval();
    } catch (const mu::ParserError& error) {
      formula.fail(
          fmt::format("cannot read the formula {}: {}", in_quotes(formula.value), explain(error)));
    }
    if (varies_.back()) program_.lines.push_back(line);
    return line.output;
  }

  [[nodiscard]] const Entry* defined(const std::string& name) const {
    for (auto [next, end] = definitions_.equal_range(lower_case(name)); next != end; ++next) {
      if (next->second.name() == name) return &next->second;
    }
    return nullptr;
  }

  /// The names of values, with only those definitions that a `word` may stand for if one is given.
  [[nodiscard]] std::vector<std::string> names(const std::string* word = nullptr) const {
    std::vector<std::string> all;
    auto [next, end] = word != nullptr ? definitions_.equal_range(lower_case(*word))
                                       : std::pair(definitions_.begin(), definitions_.end());
    for (; next != end; ++next) {
      if (std::ranges::count(built_in_, next->second.name()) == 0)
        all.push_back(next->second.name());
    }
    all.insert(all.end(), built_in_.begin(), built_in_.end());
    return all;
  }

  int value_named(const Entry& user, const std::string& word) {
    const std::optional<std::string> name = match(word, names(&word));
    if (!name && match(word, functions_))
      user.fail(fmt::format("{} is a function. Put its argument in parentheses.", in_quotes(word)));
    if (!name)
      user.fail(fmt::format("unknown name {}. {}", in_quotes(word), suggestion(word, names())));
    if (const auto known = value_of_.find(*name); known != value_of_.end()) return known->second;

    if (const auto again = std::ranges::find(open_, *name); again != open_.end()) {
      user.fail(fmt::format("definitions refer to each other in a circle: {} -> {}. Break it.",
                            fmt::join(again, open_.end(), " -> "), *name));
    }
    if (count(open_) == max_definition_depth) user.fail("definitions may nest at most 200 deep.");
    open_.push_back(*name);
    const int value = add(*defined(*name));
    open_.pop_back();
    return value_of_[*name] = value;
  }

  [[nodiscard]] std::string function_named(const Entry& user, const std::string& word) const {
    if (const auto name = match(word, functions_)) return *name;
    if (match(word, names(&word)))
      user.fail(fmt::format("{} is no function. Write * to multiply.", in_quotes(word)));
    user.fail(
        fmt::format("unknown function {}. {}", in_quotes(word), suggestion(word, functions_)));
  }

  /// muParser's own texts would speak of the rewritten formula.
  static std::string explain(const mu::ParserError& error) {
    switch (error.GetCode()) {
      case mu::ecMISSING_PARENS:
      case mu::ecUNEXPECTED_PARENS:
        return "a parenthesis is missing or out of place. Pair them, and write * to multiply.";
      case mu::ecUNEXPECTED_EOF:
      case mu::ecUNEXPECTED_OPERATOR:
        return "an operator lacks its operand. Complete the expression.";
      case mu::ecUNEXPECTED_VAL:
      case mu::ecUNEXPECTED_VAR:
      case mu::ecUNEXPECTED_FUN:
        return "two values follow each other. Put an operator between them, such as *.";
      case mu::ecTOO_MANY_PARAMS:
      case mu::ecTOO_FEW_PARAMS:
        return fmt::format(
            "'{}' has the wrong number of arguments. Decimals take a point, not a comma.",
            error.GetToken());
      case mu::ecUNEXPECTED_ARG:
      case mu::ecUNEXPECTED_ARG_SEP:
        return "a comma is out of place. Write a decimal comma as a point.";
      case mu::ecMISSING_ELSE_CLAUSE:
      case mu::ecMISPLACED_COLON:
      case mu::ecUNEXPECTED_CONDITIONAL:
        return "a choice is incomplete. Write it as condition ? value : other value.";
      case mu::ecEXPRESSION_TOO_LONG:
        return "it is too long. Move parts of it into [define].";
      default:
        return "check its numbers, and that its operators are among + - * / ^ < <= > >= == != && "
               "|| ? :";
    }
  }

  const Vocabulary::Definitions& definitions_;
  Program program_;
  std::vector<std::string> functions_;
  std::vector<bool> varies_;
  std::map<std::string, int> value_of_;
  std::vector<std::string> built_in_;
  std::vector<std::string> open_;
};

}  // namespace

void Formulas::operator()(const Point& x, double time, double* values,
                          std::span<const double> inputs) const {
  Evaluator& own = evaluator_of(program_);
  std::ranges::copy(inputs, own.values.begin() + Program::time + 1);
  std::ranges::copy(x, own.values.begin());
  own.values[Program::time] = time;
  for (int i = 0; i < count(own.parsers); ++i)
    own.values[program_->lines[i].output] = own.parsers[i]->Eval();
  for (const int result : program_->results) *values++ = own.values[result];
}

void Formulas::operator()(std::span<const Point> places, double time, Fields values) const {
  Evaluator& own = evaluator_of(program_);
  if (own.columns.empty() && !places.empty()) {
    std::vector<double> unused(program_->results.size());
    (*this)(places[0], time, unused.data());  // muParser writes its bytecode when it first runs
    for (const double value : program_->start) own.columns.emplace_back().fill(value);
  }
  for (int first = 0; first < count(places); first += count(own.columns[0])) {
    const int points = std::min(count(own.columns[0]), count(places) - first);
    for (int i = 0; i < points; ++i) {
      for (int axis = 0; axis < 3; ++axis) own.columns[axis][i] = places[first + i][axis];
    }
    own.columns[Program::time].fill(time);
    for (int i = 0; i < count(own.parsers); ++i) {
      own.columns[program_->lines[i].output] =
          own.machine.run(*own.parsers[i], own.values.data(), own.columns, points);
    }
    for (int i = 0; i < count(program_->results); ++i)
      std::copy_n(own.columns[program_->results[i]].begin(), points, values[i] + first);
  }
}

bool Formulas::uses_space() const {
  return program_->uses(0) || program_->uses(1) || program_->uses(2);
}
bool Formulas::uses_time() const { return program_->uses(Program::time); }

Vocabulary::Vocabulary(const std::vector<Entry>& definitions)
    : constants_{{"pi", std::numbers::pi}} {
  for (const Entry& definition : definitions) {
    const std::string name = definition.name();
    definitions_.emplace(lower_case(name), definition);
    if (!is_identifier(name))
      definition.fail("a name takes letters, digits and _, and starts with a letter. Rename it.");
    if (name == "x" || name == "y" || name == "z" || name == "t")
      definition.fail("x, y, z and t are the place and the time. Choose another name.");
  }
}

void Vocabulary::add_data(const std::shared_ptr<const DataFunction>& data) {
  const std::string name = data->entry().name();
  if (!is_identifier(name) || name.starts_with("__") || match(name, function_names())) {
    data->entry().fail(
        "this name will not do. Use letters, digits and _, start with a letter, "
        "and avoid the names of functions.");
  }
  data_.push_back(data);
}

Formulas Vocabulary::compile(const std::vector<Entry>& formulas, const Numbers& extra,
                             std::span<const std::string> inputs) const {
  Numbers constants = constants_;
  constants.insert(extra.begin(), extra.end());
  return Compiler(definitions_, constants, data_, inputs).compile(formulas);
}

double Vocabulary::number(const Entry& entry) const {
  if (const std::optional<double> plain = plain_number(entry.value)) return *plain;
  const Formulas formula = compile({entry});
  if (formula.uses_space() || formula.uses_time())
    entry.fail(in_quotes(entry.value) + " depends on place or time. Give a number.");
  const double value = formula.scalar({}, 0);
  if (!std::isfinite(value)) entry.fail(in_quotes(entry.value) + " is not finite. Give a number.");
  return value;
}

}  // namespace tacet
