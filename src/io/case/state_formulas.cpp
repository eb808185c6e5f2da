#include "io/case/state_formulas.hpp"

#include <fmt/format.h>

#include "support/error.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

std::vector<std::string> StateFormulas::names(const Settings& settings) {
  std::vector<std::string> all = field_names(settings.physics->names());
  std::ranges::copy(settings.physics->names().conserved, std::back_inserter(all));
  for (const NamedFormula& derived : derived_quantities(settings)) all.push_back(derived.name);
  return all;
}

StateFormulas::StateFormulas(Reader& reader, const Settings& settings,
                             const std::vector<Entry>& formulas)
    : entries_(formulas),
      primitives_(settings.physics->names().primitive),
      dimension_(settings.physics->dimension()) {
  const Description& equation = settings.physics->names();
  std::vector<std::string> inputs = field_names(equation);
  const auto is_free = [&](const std::string& name) {
    return !reader.has("define." + name) && std::ranges::count(inputs, name) == 0;
  };
  for (int v = 0; v < count(equation.conserved); ++v) {
    if (!is_free(equation.conserved[v])) continue;
    inputs.push_back(equation.conserved[v]);
    conserved_.push_back(v);
  }
  Vocabulary vocabulary = reader.vocabulary();
  for (const auto& [name, title, text] : derived_quantities(settings)) {
    if (is_free(name)) vocabulary.define({"define." + name, text, ""});
  }
  tape_ = vocabulary.compile(formulas, {}, inputs).tape();
  for (int i = 0; i < count(inputs); ++i) uses_state_ |= tape_.uses(4 + i);
}

void StateFormulas::operator()(const Points& points, Lanes* results, double least) const {
  thread_local std::vector<Column> inputs;
  inputs.resize(4 + points.fields + conserved_.size());
  Column* next = inputs.data();
  for (int axis = 0; axis < 3; ++axis) *next++ = {points.places + axis, 3};
  *next++ = points.time;
  for (int field = 0; field < points.fields; ++field)
    *next++ = {points.primitive + field, points.fields};
  for (const int v : conserved_) *next++ = {points.conserved + v, points.fields};
  tape_(inputs, points.vectors, results, points.is_solution);
  if (points.is_solution.values == nullptr) return;
  using simd::Real;
  for (int i = 0; i < points.vectors; ++i) {
    const auto is_trial =
        simd::load(points.is_solution.values[i * points.is_solution.step]) == Real(0.0);
    for (int k = 0; k < size(); ++k) {
      const Real value = simd::load(results[i * size() + k]);
      const auto passes =
          is_trial || (value >= Real(least) && value <= Real(std::numeric_limits<double>::max()));
      if (all(passes)) continue;
      const int lane = std::countr_one(simd::lanes_where(passes).to_ulong());
      refuse(points, i * lane_count + lane, k, results[i * size() + k].of_cell[lane]);
    }
  }
}

void StateFormulas::refuse(const Points& points, int point, int formula, double value) const {
  std::vector<double> place;
  std::vector<std::string> state;
  for (int axis = 0; axis < dimension_; ++axis)
    place.push_back(at_point(points.places, 3, axis, point));
  for (int v = 0; v < count(primitives_); ++v)
    state.push_back(fmt::format("{} = {:g}", primitives_[v],
                                at_point(points.primitive, points.fields, v, point)));
  const double time = at_point(points.time.values, points.time.step, 0, point);
  throw Error(time == 0 ? 2 : 1,
              fmt::format("{}: the formula gives {:g} at t = {:g} and ({:g}), where {}. Change it "
                          "so that it is finite{} there.",
                          entries_[formula].place(), value, time, fmt::join(place, ", "),
                          fmt::join(state, ", "), std::isfinite(value) ? " and not negative" : ""),
              Error::on_this_rank);
}

}  // namespace tacet
