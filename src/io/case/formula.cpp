#include "io/case/formula.hpp"

#include <fmt/ranges.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_map>

#include "io/case/formula_text.hpp"
#include "io/case/functions.hpp"
#include "io/case/recorder.hpp"
#include "io/case/text.hpp"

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
  int inputs = 0;                         ///< With the place and the time.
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

/// A formula may be tried before its place is known, and then its data must not refuse.
template <class... Arguments>
void define_data(mu::Parser& parser, const DataFunction& data, bool is_trial) {
  using Function = double (*)(void*, Arguments...);
  const Function strict = [](void* own, Arguments... point) {
    return static_cast<const DataFunction*>(own)->at(std::array{point...});
  };
  const Function any = [](void* /*own*/, Arguments...) { return 1.0; };
  parser.DefineFunUserData(data.entry().name(), is_trial ? any : strict,
                           const_cast<DataFunction*>(&data), !is_trial);
}

std::unique_ptr<mu::Parser> parser_for(const Program& program, const Program::Line& line,
                                       std::vector<double>& values, bool is_trial = false) {
  auto parser = make_parser();
  for (const auto& data : program.data) {
    constexpr std::array define{define_data<double>, define_data<double, double>,
                                define_data<double, double, double>};
    define[data->grid().axes.size() - 1](*parser, *data, is_trial);
  }
  for (const int input : line.inputs) parser->DefineVar(fmt::format("__{}", input), &values[input]);
  // It would round the constant operands of && and || to whole numbers.
  if (line.text.find_first_of("&|") != std::string::npos) parser->EnableOptimizer(false);
  parser->SetExpr(line.text);
  return parser;
}

/// One thread's copy of a program, as a parser writes to itself while it evaluates.
struct Evaluator {
  explicit Evaluator(const std::shared_ptr<const Program>& program, bool is_trial = false)
      : owner(program), values(program->start) {
    for (const Program::Line& line : program->lines)
      parsers.push_back(parser_for(*program, line, values, is_trial));
  }

  std::weak_ptr<const Program> owner;
  std::vector<double> values;
  std::vector<std::unique_ptr<mu::Parser>> parsers;
  std::optional<Tape> tape;  ///< From its first use on.
};

/// The parsers have run, and so have their bytecode. Their variables are among the `values`.
Tape tape_of(const Program& program, const Evaluator& own, Formulas::Precision precision, int axes,
             std::shared_ptr<const void> owner) {
  Recorder recorder(precision);
  std::vector<int> values;
  for (const double start : program.start)
    values.push_back(count(values) < program.inputs ? recorder.input(count(values))
                                                    : recorder.constant(start));
  for (int i = 0; i < count(program.lines); ++i)
    values[program.lines[i].output] = recorder.record(*own.parsers[i], own.values.data(), values);
  std::vector<int> results;
  for (const int result : program.results) results.push_back(values[result]);
  for (int axis = 0; axis < axes; ++axis)
    std::ranges::copy(recorder.slopes(std::span(results).first(program.results.size()), axis),
                      std::back_inserter(results));
  return {recorder.steps(), results, std::move(owner)};
}

Evaluator& evaluator_of(const std::shared_ptr<const Program>& program) {
  thread_local std::unordered_map<const Program*, Evaluator> cache;
  const auto known = cache.find(program.get());
  if (known != cache.end() && !known->second.owner.expired()) return known->second;
  std::erase_if(cache, [](const auto& entry) { return entry.second.owner.expired(); });
  return cache.try_emplace(program.get(), program).first->second;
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
    program_.inputs = count(program_.start);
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
  if (places.empty()) return;
  const int results = count(program_->results);
  if (!own.tape) {
    std::vector<double> unused(results);
    (*this)(places[0], time, unused.data());  // muParser writes its bytecode when it first runs
    own.tape = tape_of(*program_, own, exact, 0, nullptr);
  }
  const int vectors = (count(places) + lane_count - 1) / lane_count;
  thread_local std::vector<Lanes> room;
  at_least(room, (3 + results) * vectors + 2);
  Lanes* now = room.data();
  Lanes* everywhere = now + 1;
  Lanes* coordinates = now + 2;
  Lanes* out = coordinates + 3 * vectors;
  now->of_cell.fill(time);
  everywhere->of_cell.fill(1);
  for (int i = 0; i < vectors * lane_count; ++i) {
    for (int axis = 0; axis < 3; ++axis)
      coordinates[i / lane_count * 3 + axis].of_cell[i % lane_count] =
          places[std::min(i, count(places) - 1)][axis];
  }
  (*own.tape)(
      std::array<Column, 4>{
          {{coordinates, 3}, {coordinates + 1, 3}, {coordinates + 2, 3}, {now, 0}}},
      vectors, out, {everywhere, 0});
  for (int k = 0; k < results; ++k) {
    for (int i = 0; i < count(places); ++i)
      values[k][i] = out[i / lane_count * results + k].of_cell[i % lane_count];
  }
}

Tape Formulas::tape(Precision precision, int axes) const {
  const Evaluator trial(program_, true);
  for (const auto& parser : trial.parsers) parser->Eval();
  return tape_of(*program_, trial, precision, axes, program_);
}

bool Formulas::uses_space() const {
  return program_->uses(0) || program_->uses(1) || program_->uses(2);
}
bool Formulas::uses_time() const { return program_->uses(Program::time); }

Vocabulary::Vocabulary(const std::vector<Entry>& definitions)
    : constants_{{"pi", std::numbers::pi}} {
  for (const Entry& definition : definitions) define(definition);
}

void Vocabulary::define(const Entry& definition) {
  const std::string name = definition.name();
  definitions_.emplace(lower_case(name), definition);
  if (!is_identifier(name))
    definition.fail("a name takes letters, digits and _, and starts with a letter. Rename it.");
  if (name == "x" || name == "y" || name == "z" || name == "t")
    definition.fail("x, y, z and t are the place and the time. Choose another name.");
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
