#pragma once

#include <map>

#include "io/case/data.hpp"
#include "io/case/tape.hpp"
#include "tacet/detail/physics.hpp"

namespace tacet {

inline constexpr std::size_t max_formula_length = 4000;
inline constexpr int max_definition_depth = 200;

/// Formulas in x, y, z and t that are evaluated together. Any thread may do so at any time.
class Formulas {
 public:
  /// Writes one value a formula.
  void operator()(const Point& x, double time, double* values,
                  std::span<const double> inputs = {}) const;

  /// The same at many places, and several times sooner. It writes one field a formula.
  void operator()(std::span<const Point> places, double time, Fields values) const;

  /// The value of a lone formula.
  [[nodiscard]] double scalar(const Point& x, double time) const {
    double value = 0;
    (*this)(x, time, &value);
    return value;
  }

  /// An exact tape gives the bits of a single place. A fast one differs in the last digits.
  enum Precision { exact, fast };

  /// Its inputs are x, y, z, t and the rest. The derivatives of all formulas along the first `axes`
  /// follow their values, axis by axis.
  [[nodiscard]] Tape tape(Precision precision = fast, int axes = 0) const;

  [[nodiscard]] bool uses_space() const;
  [[nodiscard]] bool uses_time() const;

  struct Program;
  explicit Formulas(std::shared_ptr<const Program> program) : program_(std::move(program)) {}

 private:
  std::shared_ptr<const Program> program_;
};

/// The names that a case's formulas may use. A name matches exactly, or else in any letter case.
class Vocabulary {
 public:
  using Numbers = std::map<std::string, double>;

  /// By their names in lower case.
  using Definitions = std::multimap<std::string, Entry>;

  explicit Vocabulary(const std::vector<Entry>& definitions);

  /// A definition of the same name takes precedence.
  void add_constant(const std::string& name, double value) { constants_[name] = value; }

  void define(const Entry& definition);
  void add_data(const std::shared_ptr<const DataFunction>& data);

  /// Throws an `InputError` for the first fault in these formulas or the definitions they use.
  /// The `inputs` are more names, whose values come with each call.
  [[nodiscard]] Formulas compile(const std::vector<Entry>& formulas, const Numbers& extra = {},
                                 std::span<const std::string> inputs = {}) const;

  /// The value of a formula that depends on nothing.
  [[nodiscard]] double number(const Entry& entry) const;

 private:
  Definitions definitions_;
  Numbers constants_;
  std::vector<std::shared_ptr<const DataFunction>> data_;
};

}  // namespace tacet
