#include "io/case/sections.hpp"

#include "io/case/formula_text.hpp"
#include "io/case/package.hpp"
#include "io/case/text.hpp"

namespace tacet {
namespace {

const std::vector<std::string> boundary_names{"periodic", "wall",         "outflow",
                                              "exact",    "free_surface", "inflow"};

std::string side_key(int side) {
  return fmt::format("boundary.{}_{}", "xyz"[axis_of(side)], is_upper(side) ? "upper" : "lower");
}

class BoundaryReader {
 public:
  BoundaryReader(Reader& reader, Settings& settings, const Formulas& inflow, const Formulas& exact)
      : reader_(reader),
        physics_(*settings.physics),
        problem_(settings.problem),
        domain_(problem_.domain),
        inflow_(inflow),
        exact_(exact) {
    for (const auto& package : settings.packages) of_packages_.merge(package->kinds_of_side());
  }

  void read() {
    const auto entry_of = [&](int side) {
      return reader_.entry(reader_.has(side_key(side)) ? side_key(side) : "boundary.all");
    };
    for (int side = 0; side < 2 * domain_.dimension; ++side) {
      problem_.boundaries[side] = read_boundary(side, entry_of(side));
      const bool periodic = problem_.boundaries[side].kind == BoundaryKind::periodic;
      if (is_upper(side) && periodic != domain_.periodic[axis_of(side)]) {
        entry_of(reader_.has(side_key(side)) ? side : opposite(side))
            .fail(fmt::format("only one of {} and {} is periodic. Make both so, or neither.",
                              side_key(opposite(side)), side_key(side)));
      }
      domain_.periodic[axis_of(side)] = periodic;
    }
  }

 private:
  void note_dependence(const Formulas& of_boundary) {
    problem_.boundaries_move |= of_boundary.uses_time();
    problem_.boundaries_vary_in_space |= of_boundary.uses_space();
  }

  void admit_kind(const Entry& entry, BoundaryKind kind) {
    if (kind == BoundaryKind::inflow) note_dependence(inflow_);
    if (kind == BoundaryKind::exact) note_dependence(exact_);
    const Physics::Traits& traits = physics_.traits();
    if (kind == BoundaryKind::exact && reader_.file().section("exact").empty())
      entry.fail("an exact boundary needs an [exact] section. Add one, or use inflow.");
    if ((kind == BoundaryKind::wall && !traits.wall) ||
        (kind == BoundaryKind::free_surface && !traits.free_surface)) {
      entry.fail(fmt::format("{} has no boundary '{}'. Use another kind.", physics_.names().name,
                             boundary_names[static_cast<int>(kind)]));
    }
  }

  Boundary read_boundary(int side, const Entry& entry) {
    const std::string key = side_key(side);
    if (entry.value.find('?') == std::string::npos) {
      std::vector<std::string> names = boundary_names;
      for (const auto& [name, kind] : of_packages_) names.push_back(name);
      const int choice = reader_.choice(key, names, entry);
      const auto kind = choice < count(boundary_names) ? static_cast<BoundaryKind>(choice)
                                                       : of_packages_.at(names[choice]);
      admit_kind(entry, kind);
      return {kind, entry.place(), {}, names[choice]};
    }
    // Numbers that no arithmetic on coordinates yields by chance stand for the kinds.
    static constexpr double first_kind = 7e15;
    Vocabulary::Numbers kinds;
    for (int kind = 0; kind < count(boundary_names); ++kind)
      kinds[boundary_names[kind]] = first_kind + kind;
    std::optional<BoundaryKind> last_named;
    rewrite_formula(entry, [&](const std::string& name, bool /*called*/) {
      if (const auto whole = of_packages_.find(lower_case(name));
          whole != of_packages_.end() && !reader_.has("define." + name)) {
        entry.fail(fmt::format("only a whole side can be {}. Use {} for a part of one.",
                               whole->first, boundary_names[static_cast<int>(whole->second)]));
      }
      if (const auto named = kinds.find(lower_case(name)); named != kinds.end()) {
        last_named = static_cast<BoundaryKind>(named->second - first_kind);
        if (last_named == BoundaryKind::periodic)
          entry.fail("only a whole side can be periodic. Use another kind.");
        admit_kind(entry, *last_named);
      }
      return name;
    });
    const Formulas formula = reader_.vocabulary().compile({entry}, kinds);
    if (!last_named)
      entry.fail("the formula must choose between kinds, as x < 1 ? inflow : wall does.");
    reader_.keep(key, entry.value);
    note_dependence(formula);
    return {
        *last_named, entry.place(), [formula, entry](const Point& x, double time) {
          const double value = formula.scalar(x, time);
          const double kind = value - first_kind;
          if (kind >= 1 && kind < count(boundary_names)) return static_cast<BoundaryKind>(kind);
          throw Error(
              2,
              fmt::format(
                  "{}: the formula gives {:g} at ({:g}). Let each branch be a kind of boundary.",
                  entry.place(), value, fmt::join(x, ", ")),
              Error::on_this_rank);
        }};
  }

  Reader& reader_;
  const Physics& physics_;
  Problem& problem_;
  Domain& domain_;
  const Formulas& inflow_;
  const Formulas& exact_;
  std::map<std::string, BoundaryKind> of_packages_;
};

}  // namespace

void read_boundaries(Reader& reader, Settings& settings, const Formulas& inflow,
                     const Formulas& exact) {
  BoundaryReader(reader, settings, inflow, exact).read();
}

}  // namespace tacet
