#include "io/case/sections.hpp"

#include "io/case/formula_text.hpp"
#include "io/case/package.hpp"
#include "io/case/text.hpp"

namespace tacet {
namespace {

/// The components of vectors and tensors end in the letters of their axes.
State signs_in_mirror(const Physics& physics, int axis) {
  State signs;
  signs.fill(1);
  for (int v = 0; v < physics.first_passive(); ++v) {
    const std::string& name = physics.names().conserved[v];
    const std::string axes = name.substr(std::min(name.rfind('_'), name.size()));
    if (axes.find_first_not_of("_xyz") == std::string::npos &&
        std::ranges::count(axes, "xyz"[axis]) % 2 == 1)
      signs[v] = -1;
  }
  return signs;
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
    for (const auto& package : settings.packages)
      std::ranges::copy(package->kinds_of_side(), std::back_inserter(kinds_));
  }

  void read() {
    const auto entry_of = [&](int side) {
      return reader_.entry(reader_.has(side_key(side)) ? side_key(side) : "boundary.all");
    };
    for (int side = 0; side < 2 * domain_.dimension; ++side) {
      if (problem_.boundaries[side].name.empty()) {
        problem_.boundaries[side] = read_boundary(side, entry_of(side));
        problem_.boundaries[side].signs = signs_in_mirror(physics_, axis_of(side));
      }
      const bool periodic = problem_.boundaries[side].kind == BoundaryKind::periodic;
      if (periodic && axis_of(side) == 0 && !problem_.geometry.is_plain())
        entry_of(side).fail("a radius cannot be periodic. Give " + side_key(side) +
                            " another kind.");
      if (is_upper(side) && periodic != domain_.periodic[axis_of(side)]) {
        entry_of(reader_.has(side_key(side)) ? side : opposite(side))
            .fail(fmt::format("only one of {} and {} is periodic. Make both so, or neither.",
                              side_key(opposite(side)), side_key(side)));
      }
      domain_.periodic[axis_of(side)] = periodic;
    }
    if (reader_.has("mesh.solid")) {
      read_solids();
    } else if (reader_.has("boundary.solid")) {
      reader_.entry("boundary.solid")
          .fail("nothing is solid. Give mesh.solid, or take this key out.");
    }
  }

 private:
  void note_dependence(const Formulas& of_boundary) {
    problem_.boundaries_move |= of_boundary.uses_time();
    problem_.boundaries_vary_in_space |= of_boundary.uses_space();
  }

  void admit_kind(const Entry& entry, int side, const SideKind& named) {
    const BoundaryKind kind = named.kind;
    if (kind == BoundaryKind::inflow) note_dependence(inflow_);
    if (kind == BoundaryKind::exact) note_dependence(exact_);
    const Physics::Traits& traits = physics_.traits();
    if (kind == BoundaryKind::exact && reader_.file().section("exact").empty())
      entry.fail("an exact boundary needs an [exact] section. Add one, or use inflow.");
    if ((kind == BoundaryKind::wall && !traits.wall) ||
        (kind == BoundaryKind::free_surface && !traits.free_surface) ||
        (kind == BoundaryKind::mirror &&
         std::ranges::min(signs_in_mirror(physics_, axis_of(side))) > 0)) {
      entry.fail(fmt::format("{} has no boundary '{}'. Use another kind.", physics_.names().name,
                             named.name));
    }
  }

  void read_solids() {
    std::vector<SideKind> allowed = kinds_;
    std::erase_if(allowed, [](const SideKind& named) {
      return named.is_whole ||
             (named.kind != BoundaryKind::wall && named.kind != BoundaryKind::outflow &&
              named.kind != BoundaryKind::free_surface);
    });
    std::vector<std::string> names(allowed.size());
    std::ranges::transform(allowed, names.begin(), &SideKind::name);
    const Entry entry = reader_.entry("boundary.solid");
    const SideKind& named = allowed[reader_.choice(entry.key, names)];
    admit_kind(entry, 0, named);
    problem_.of_solids = {named.kind, entry.place(), {}, named.name, {named.name}};
    problem_.of_solids.is_of_solids = true;
  }

  Boundary read_boundary(int side, const Entry& entry) {
    const std::string key = side_key(side);
    if (entry.value.find('?') == std::string::npos) {
      std::vector<std::string> names;
      for (const SideKind& kind : kinds_) names.push_back(kind.name);
      const SideKind& named = kinds_[reader_.choice(key, names, entry)];
      admit_kind(entry, side, named);
      return {named.kind, entry.place(), {}, named.name, {named.name}};
    }
    // Numbers that no arithmetic on coordinates yields by chance stand for the kinds.
    static constexpr double first_kind = 7e15;
    Vocabulary::Numbers numbers;
    for (int i = 0; i < count(kinds_); ++i) numbers[kinds_[i].name] = first_kind + i;
    Boundary boundary{.origin = entry.place()};
    rewrite_formula(entry, [&](const std::string& name, bool /*called*/) {
      const auto named = std::ranges::find(kinds_, lower_case(name), &SideKind::name);
      if (named == kinds_.end() || reader_.has("define." + name)) return name;
      if (named->is_whole) {
        entry.fail(fmt::format("only a whole side can be {}. Use {}.", named->name,
                               named->kind == BoundaryKind::periodic
                                   ? "another kind"
                                   : std::ranges::find(kinds_, named->kind, &SideKind::kind)->name +
                                         " for a part of one"));
      }
      admit_kind(entry, side, *named);
      boundary.kind = named->kind;
      boundary.names.insert(named->name);
      return name;
    });
    const Formulas formula = reader_.vocabulary().compile({entry}, numbers);
    if (boundary.names.empty())
      entry.fail("the formula must choose between kinds, as x < 1 ? inflow : wall does.");
    reader_.keep(key, entry.value);
    note_dependence(formula);
    boundary.varying = [formula, entry, kinds = kinds_](const Point& x,
                                                        double time) -> const SideKind& {
      const double value = formula.scalar(x, time);
      if (value > first_kind && value < first_kind + count(kinds))
        return kinds[static_cast<int>(value - first_kind)];
      throw Error(
          2,
          fmt::format(
              "{}: the formula gives {:g} at ({:g}). Let each branch be a kind of boundary.",
              entry.place(), value, fmt::join(x, ", ")),
          Error::on_this_rank);
    };
    return boundary;
  }

  Reader& reader_;
  const Physics& physics_;
  Problem& problem_;
  Domain& domain_;
  const Formulas& inflow_;
  const Formulas& exact_;
  std::vector<SideKind> kinds_{{BoundaryKind::periodic, "periodic", true},
                               {BoundaryKind::wall, "wall"},
                               {BoundaryKind::outflow, "outflow"},
                               {BoundaryKind::exact, "exact"},
                               {BoundaryKind::free_surface, "free_surface"},
                               {BoundaryKind::inflow, "inflow"},
                               {BoundaryKind::mirror, "mirror"}};
};

}  // namespace

void read_boundaries(Reader& reader, Settings& settings, const Formulas& inflow,
                     const Formulas& exact) {
  BoundaryReader(reader, settings, inflow, exact).read();
}

}  // namespace tacet
