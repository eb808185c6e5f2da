// Sides that prescribe only some variables, such as a back pressure or the velocity of a piston.
#include "physics/gas/partial_sides.hpp"

#include "physics/fluid.hpp"

namespace tacet {
namespace {

/// A wave carries a velocity and a stress. If one is given, the state beyond mirrors it about its
/// value and copies the other, so that the flux has that value exactly. All else is left open.
struct PartialRule {
  State operator()(const State& inside, State beyond, const State& given) const {
    constexpr double most_mirrored = 1.25;  // or a sudden pressure would outrun the step
    const int pressure = fluid.pressure();
    const int normal = Fluid::velocity + axis;
    const bool has_both = is_given[pressure] && is_given[normal];
    if (is_given[pressure] || is_given[normal]) {
      for (const int v : {pressure, normal}) beyond[v] = inside[v];
    }
    for (int v = 0; v < variables; ++v) {
      const bool is_velocity = v >= Fluid::velocity && v < Fluid::velocity + fluid.velocities;
      if (!is_given[v]) continue;
      beyond[v] = given[v];
      if (has_both) continue;
      if (v == pressure)
        beyond[v] *= std::clamp(given[v] / inside[v], 1 / most_mirrored, most_mirrored);
      if (is_velocity) beyond[v] += given[v] - inside[v];
      for (int b = fluid.field; (is_velocity || v == pressure) && b >= 0 && b < fluid.field + 3;
           ++b) {
        if (!is_given[b]) beyond[b] = inside[b];
      }
    }
    return beyond;
  }

  Fluid fluid;
  int axis;
  int variables;
  std::bitset<max_fields> is_given{};
};

/// A slanting side applies its rule in a turned frame, where no single component is given.
void require_whole_vectors(const Entry& kind, const Domain& domain, int side,
                           const PartialRule& rule) {
  const auto is_parted = [&](int first) {
    int given = 0;
    for (int i = 0; first >= 0 && i < domain.dimension; ++i)
      given += rule.is_given[first + i] ? 1 : 0;
    return given % domain.dimension != 0;
  };
  for (int i = 0; i < 64 && (is_parted(Fluid::velocity) || is_parted(rule.fluid.field)); ++i) {
    const Point normal =
        domain.normal(rule.axis, domain.on_side(side, well_spread_point(domain, i)));
    if (std::abs(normal[rule.axis]) < 1 - 1e-9)
      kind.fail(
          "this side does not face along its axis. Give all components of a vector, or none.");
  }
}

}  // namespace

void read_partial_sides(Reader& reader, Settings& settings) {
  const std::vector<std::string>& names = settings.physics->names().primitive;
  Problem& problem = settings.problem;
  for (int side = 0; side < 2 * problem.domain.dimension; ++side) {
    Boundary& boundary = problem.boundaries[side];
    if (!boundary.names.contains("partial")) continue;
    const Entry kind = reader.entry(reader.has(side_key(side)) ? side_key(side) : "boundary.all");
    PartialRule rule{Fluid::needed_by(kind, settings), axis_of(side), count(names)};
    std::vector<Entry> entries;
    for (int v = 0; v < count(names); ++v) {
      const Entry* given = reader.file().find(side_key(side) + '.' + names[v]);
      if (!(rule.is_given[v] = given != nullptr)) continue;
      reader.keep(given->key, given->value);
      entries.push_back(*given);
    }
    if (entries.empty()) {
      kind.fail(fmt::format(
          "this side prescribes nothing. Give a variable such as {} under [{}], or use outflow.",
          names[rule.fluid.pressure()], side_key(side)));
    }
    require_whole_vectors(kind, problem.domain, side, rule);
    const Formulas formulas = reader.vocabulary().compile(entries);
    problem.boundaries_move |= formulas.uses_time();
    problem.boundaries_vary_in_space |= formulas.uses_space() || problem.initial_varies;
    boundary.is_given = rule.is_given;
    boundary.beyond = rule;
    // The initial state stands in for the rest, when the step is bounded by what flows in.
    boundary.given = [formulas, rule, initial = problem.initial](const Point& x, double time) {
      State values;
      formulas(x, time, values.data());
      State w = initial(x, 0);
      for (int v = 0, next = 0; v < rule.variables; ++v)
        w[v] = rule.is_given[v] ? values[next++] : w[v];
      return w;
    };
  }
}

}  // namespace tacet
