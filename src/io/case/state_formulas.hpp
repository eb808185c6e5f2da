#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// Formulas in x, y, z, t and the state: the primitives, the material, the conserved variables, and
/// the quantities that packages derive. Any thread may evaluate them at any time.
class StateFormulas {
 public:
  StateFormulas(Reader& reader, const Settings& settings, const std::vector<Entry>& formulas);

  /// All names of the state.
  static std::vector<std::string> names(const Settings& settings);

  [[nodiscard]] int size() const { return count(entries_); }
  [[nodiscard]] const Entry& entry(int formula) const { return entries_[formula]; }
  [[nodiscard]] bool uses_space() const { return tape_.uses(0) || tape_.uses(1) || tape_.uses(2); }
  [[nodiscard]] bool uses_time() const { return tape_.uses(3); }
  [[nodiscard]] bool uses_state() const { return uses_state_; }

  /// Where the points are the solution, a value that is not finite or is below `least` is an error.
  void operator()(const Points& points, Lanes* results,
                  double least = -std::numeric_limits<double>::max()) const;

 private:
  [[noreturn]] void refuse(const Points& points, int point, int formula, double value) const;

  std::vector<Entry> entries_;
  std::vector<std::string> primitives_;
  std::vector<int> conserved_;  ///< Those that follow the fields among the tape's inputs.
  Tape tape_;
  int dimension_;
  bool uses_state_ = false;
};

}  // namespace tacet
