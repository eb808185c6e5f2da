// What a field of physics adds to a case. docs/packages.md shows how to write one.
#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"
#include "io/messages.hpp"
#include "io/output/time_series.hpp"
#include "stepping/scan.hpp"

namespace tacet {

/// A part of a case that a restart may not change.
struct Binding {
  enum Kind {
    value,     ///< Of each key that starts with `key`.
    formula,   ///< The same, and of all that it uses.
    presence,  ///< Whether the key is given.
    list,      ///< The words of the key, to whose end more may be added.
  };
  Kind kind;
  std::string key;
  std::string what{};  ///< That a change would do, in words.
};

/// Each case gets one of every package, which keeps what it has read. A hook that does not concern
/// the case does nothing. All ranks make every call.
class Package {
 public:
  virtual ~Package() = default;

  // What it offers to any case.
  [[nodiscard]] virtual std::vector<EquationEntry> equations() const { return {}; }
  [[nodiscard]] virtual std::vector<KeyInfo> keys() const { return {}; }
  /// Sections whose keys depend on the case. `keys_of` lists those.
  [[nodiscard]] virtual std::vector<std::string> open_sections() const { return {}; }
  /// `Boundary::name_at` says which was given. Keys such as boundary.x_lower.NAME need `keys_of`.
  [[nodiscard]] virtual std::vector<SideKind> kinds_of_side() const { return {}; }
  [[nodiscard]] virtual std::vector<NamedFormula> quantities(const Description&) const {
    return {};
  }

  // Reading a case, in this order.
  /// It must do the same to the `Model` in `extend_model`.
  virtual void extend_equation(Reader&, Settings&) {}
  /// Keys that depend on the equation, or on names that the case chooses.
  [[nodiscard]] virtual std::vector<std::string> keys_of(const CaseFile&, const Physics&) const {
    return {};
  }
  /// Once the box is known. It may settle the geometry, and sides that the case then need not give.
  virtual void read_box(Reader&, Settings&) {}

  /// Once its data and its sides are known too. It may give the box a map.
  virtual void read_map(Reader&, Settings&) {}
  /// Once its whole shape is,
  virtual void read_problem(Reader&, Settings&) {}
  /// and once the scheme, the times and the output are too.
  virtual void read_rest(Reader&, Settings&) {}

  // Running it.
  /// All packages first extend a run's equation, and then add their terms.
  virtual void extend_model(const Settings&, Model&) const {}
  virtual void add_terms(const Settings&, Model&) const {}
  /// Bounds on the step, for its formulas in t.
  virtual void add_to_scan(const Settings&, Scan&) const {}
  virtual void warn(const Settings&, const Discretisation&, const Mesh&, Warnings&) const {}
  /// Warns of what the solution shows when a run ends or stops.
  virtual void review(const Settings&, const Scheme&, Warnings&) const {}
  [[nodiscard]] virtual std::string advice_on_failure(const Settings&) const { return ""; }
  [[nodiscard]] virtual std::vector<Binding> bindings(const Settings&) const { return {}; }
  /// More files of a receiver, from its evenly spaced rows. Only one rank makes this call.
  virtual void write_receiver(const Settings&, const Receiver&, const TimeSeries&) const {}
};

}  // namespace tacet
