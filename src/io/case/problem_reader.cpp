#include "io/case/sections.hpp"
#include "io/case/state_formulas.hpp"

#include "io/case/formula_text.hpp"
#include "io/case/package.hpp"
#include "io/case/text.hpp"
#include "io/case/units.hpp"

namespace tacet {
namespace {

class ProblemReader {
 public:
  ProblemReader(Reader& reader, Settings& settings)
      : reader_(reader),
        settings_(settings),
        problem_(settings.problem),
        domain_(problem_.domain) {}

  void read(const Catalogue& catalogue) {
    std::vector<std::string> known;
    for (const KeyInfo& info : catalogue.keys) known.emplace_back(info.key);
    std::vector<std::string> open{"boundary", "equation",  "define",   "initial", "exact", "inflow",
                                  "material", "receivers", "priority", "policy",  "data"};
    for (const auto& package : settings_.packages)
      std::ranges::copy(package->open_sections(), std::back_inserter(open));
    reader_.refuse_unknown(known, open);
    read_data_files();
    read_constants(read_equation_and_cells(catalogue, known));
    for (const auto& package : settings_.packages) package->extend_equation(reader_, settings_);
    refuse_unknown_keys(known);
    read_definitions();
    read_box();
    for (const auto& package : settings_.packages) package->read_box(reader_, settings_);
    read_data();
    read_boundaries(reader_, settings_, inflow_, exact_);

    for (const auto& package : settings_.packages) package->read_map(reader_, settings_);
    read_solid_cells(reader_, domain_);
    for (const auto& package : settings_.packages) package->read_problem(reader_, settings_);
    refuse_idle_values_of_sides();
    read_refinement();
  }

 private:
  [[nodiscard]] const Description& names() const { return settings_.physics->names(); }

  void read_data_files() {
    for (const Entry& entry : reader_.file().section("data")) {
      const auto data = std::make_shared<const DataFunction>(reader_.file(), entry);
      reader_.vocabulary().add_data(data);
      reader_.keep(entry.key, data->entry().value);
      doubt_units(reader_, entry, fmt::format("{}", fmt::join(data->grid().scaled_units, " and ")));
      if (data->grid().order_is_a_guess) {
        reader_.doubt(
            entry,
            fmt::format("nothing in the file tells the directions of its axes, so it takes {}, in "
                        "this order. Name them x, y and z, or give each the attribute axis.",
                        data->grid().arguments()));
      }
      settings_.files.push_back(
          {entry.key, data->grid().fingerprint, data->grid().bytes(), data->grid().arguments()});
    }
  }

  const EquationEntry& read_equation_and_cells(const Catalogue& catalogue,
                                               std::vector<std::string> keys) {
    std::vector<std::string> equations;

    for (const EquationEntry& entry : catalogue.equations) {
      if (std::ranges::count(equations, entry.names.name) == 0)
        equations.push_back(entry.names.name);
      for (const Constant& constant : entry.names.constants)
        keys.push_back("equation." + constant.name);
    }
    for (const Entry& given : reader_.file().section("equation")) {
      if (reader_.has("equation.name") || std::ranges::count(keys, given.key) > 0) continue;
      given.fail("unknown key. " +
                 suggestion(given.key, std::vector<std::string>{"equation.name"}));
    }
    const std::string name = equations[reader_.choice("equation.name", equations)];

    const auto cells = reader_.integers("mesh.cells", 1, 1'000'000'000);
    if (cells.empty() || cells.size() > 3) {
      reader_.entry("mesh.cells")
          .fail("give one count for 1D, two for 2D or three for 3D, such as 27 27.");
    }
    // Counts up to this are exact in a double, and no machine holds as many cells.
    double total = 1;
    for (const std::int64_t along : cells) total *= static_cast<double>(along);
    if (total > 1e15) {
      reader_.entry("mesh.cells")
          .fail(fmt::format("{:.3g} cells fit no memory: the limit is 1e15. Use fewer.", total));
    }
    domain_.dimension = count(cells);
    std::ranges::copy(cells, domain_.cells.begin());
    const EquationEntry* best = nullptr;
    for (const EquationEntry& entry : catalogue.equations) {
      const bool fits = entry.names.name == name && entry.dimension == domain_.dimension &&
                        meets_conditions(entry);
      if (fits && (best == nullptr || entry.conditions.size() > best->conditions.size()))
        best = &entry;
    }
    if (best != nullptr) return *best;
    reader_.entry("mesh.cells")
        .fail(fmt::format("{} does not exist in {}D. Change the number of counts.", name,
                          domain_.dimension));
  }

  [[nodiscard]] bool meets_conditions(const EquationEntry& equation) const {
    return std::ranges::all_of(equation.conditions, [&](const auto& condition) {
      const Entry* given = reader_.file().find(condition.first);
      return given != nullptr &&
             (condition.second.empty() || plain_name(given->value) == condition.second);
    });
  }

  void refuse_unknown_keys(std::vector<std::string> known) const {
    const Description& equation = names();
    for (int axis = domain_.dimension; axis < 3; ++axis) {
      const std::string start = fmt::format("boundary.{}", "xyz"[axis]);
      std::erase_if(known, [&](const std::string& key) { return key.starts_with(start); });
    }
    for (const Constant& constant : equation.constants)
      known.push_back("equation." + constant.name);
    for (const std::string& parameter : equation.material) known.push_back("material." + parameter);
    for (const std::string section : {"initial.", "exact.", "inflow."}) {
      for (const std::string& variable : equation.primitive) known.push_back(section + variable);
    }
    for (const auto& package : settings_.packages)
      std::ranges::copy(package->keys_of(reader_.file(), *settings_.physics),
                        std::back_inserter(known));
    reader_.refuse_unknown(known, {"define", "receivers", "priority", "policy", "data"});
  }

  void read_constants(const EquationEntry& equation) {
    Constants& constants = settings_.constants;
    for (const Constant& constant : equation.names.constants) {
      const auto& values = constants[constant.name] = reader_.numbers(
          "equation." + constant.name, constant.defaults, {constant.above, Reader::huge});
      if (values.size() != 1) continue;
      reader_.vocabulary().add_constant(constant.name, values[0]);
      const Entry* namesake = reader_.file().find("define." + constant.name);
      if (namesake != nullptr &&
          reader_.vocabulary().compile({*namesake}).scalar({}, 0) != values[0]) {
        namesake->fail(
            fmt::format("the equation has {0} = {1}. Set equation.{0}, which formulas can use, or "
                        "choose another name.",
                        constant.name, values[0]));
      }
    }
    settings_.make_equation = equation.make;
    settings_.physics = equation.make(constants);
  }

  void read_definitions() {
    const std::vector<Entry> definitions = reader_.file().section("define");
    std::vector<Entry> uses;  // finds the faults of those that nothing else uses
    for (const Entry& definition : definitions) {
      uses.push_back({definition.key, definition.name(), definition.origin});
      reader_.keep(definition.key, definition.value);
    }
    static_cast<void>(reader_.vocabulary().compile(uses, {}, undefined_fields()));
  }

  /// Definitions that only formulas of the state use may name these.
  [[nodiscard]] std::vector<std::string> undefined_fields() const {
    std::vector<std::string> fields = StateFormulas::names(settings_);
    std::erase_if(fields, [&](const std::string& name) { return reader_.has("define." + name); });
    return fields;
  }

  void read_box() {
    const int d = domain_.dimension;
    constexpr Reader::Interval sane{-1e60, 1e60};  // so that volumes do not overflow
    std::ranges::copy(reader_.numbers("mesh.lower", std::vector(d, 0.0), sane),
                      domain_.lower.begin());
    std::ranges::copy(reader_.numbers("mesh.upper", std::vector(d, 1.0), sane),
                      domain_.upper.begin());
    for (int axis = 0; axis < d; ++axis) {
      if (domain_.upper[axis] - domain_.lower[axis] > 1e-60) continue;
      reader_.entry(reader_.has("mesh.upper") ? "mesh.upper" : "mesh.lower")
          .fail(
              fmt::format("the box runs from {:g} to {:g} along {}. Make upper larger than lower.",
                          domain_.lower[axis], domain_.upper[axis], "xyz"[axis]));
    }
  }

  /// Variables that are left out are 0.
  std::vector<Entry> formulas_of(const std::string& section,
                                 const std::vector<std::string>& variables) {
    std::vector<Entry> formulas;
    for (const std::string& variable : variables) {
      const std::string key = fmt::format("{}.{}", section, variable);
      const Entry* given = reader_.file().find(key);
      formulas.push_back(given != nullptr
                             ? *given
                             : Entry{key, "0", reader_.file().source() + " (not given, so 0)"});
    }
    return formulas;
  }

  StateFunction state_function(const std::vector<Entry>& formulas) {
    return [compiled = reader_.vocabulary().compile(formulas)](const Point& x, double time) {
      State state{};
      compiled(x, time, state.data());
      return state;
    };
  }

  [[nodiscard]] bool has_section(const std::string& name) const {
    return !reader_.file().section(name).empty();
  }

  void read_data() {
    for (const char* section : {"material", "initial", "exact", "inflow"}) {
      for (const Entry& entry : reader_.file().section(section))
        reader_.keep(entry.key, entry.value);
    }
    const bool from_exact = has_section("exact") && !has_section("initial");
    const auto initial = formulas_of(from_exact ? "exact" : "initial", names().primitive);
    const auto material = formulas_of("material", names().material);
    for (const Entry& parameter : material) {
      if (reader_.vocabulary().compile({reader_.entry(parameter.key)}).uses_time())
        parameter.fail("a material cannot change in time. Remove t from the formula.");
    }
    settings_.initial = initial;
    problem_.initial = state_function(initial);
    problem_.initial_at = reader_.vocabulary().compile(initial);
    problem_.material = state_function(material);
    problem_.initial_varies = reader_.vocabulary().compile(initial).uses_space();
    problem_.material_varies = reader_.vocabulary().compile(material).uses_space();
    const auto inflow = has_section("inflow") ? formulas_of("inflow", names().primitive) : initial;
    problem_.inflow = state_function(inflow);
    inflow_ = reader_.vocabulary().compile(inflow);
    for (const Entry& entry : initial) problem_.origins.push_back(entry.place());
    for (const Entry& entry : material) problem_.origins.push_back(entry.place());

    // What [exact] leaves out, an exact boundary takes from [initial].
    std::vector<Entry> exact = initial;
    for (int v = 0; v < count(exact); ++v) {
      if (const Entry* given = reader_.file().find("exact." + names().primitive[v])) {
        exact[v] = *given;
        problem_.exact_variables.push_back(v);
      }
    }
    problem_.exact = state_function(exact);
    problem_.exact_at = exact_ = reader_.vocabulary().compile(exact);
  }

  void refuse_idle_values_of_sides() const {
    for (const Entry& entry : reader_.file().section("boundary")) {
      const bool is_value = entry.name().find('.') != std::string::npos;
      if (is_value && std::ranges::count(reader_.resolved(), entry.key, &Entry::key) == 0)
        entry.fail(
            "the kind of this side takes no such value. Change the kind, or take this key out.");
    }
  }

  void read_followed_quantity(const Entry& entry) {
    if (std::ranges::count(names().primitive, plain_name(entry.value), plain_name) > 0) {
      problem_.refinement.variable = reader_.choice(entry.key, names().primitive);
      return;
    }
    problem_.refinement.formula = StateFormulas(reader_, settings_, {entry});
    reader_.keep(entry.key, entry.value);
  }

  void read_refinement() {
    Refinement& refinement = problem_.refinement;
    const int deepest = std::min(max_levels, max_depth - Spacetree::root_depth(domain_.cells));
    domain_.levels = static_cast<int>(reader_.integer("refine.levels", 0, deepest));
    if (const Entry* region = reader_.file().find("refine.region")) {
      const Formulas formula = reader_.vocabulary().compile({*region});
      refinement.region = [formula](const Point& x, double time) {
        return std::abs(formula.scalar(x, time)) > 0 ? 1.0 : 0.0;  // NaN is outside
      };
      refinement.region_moves = formula.uses_time();
      reader_.keep(region->key, region->value);
    }
    if (reader_.has("refine.variable")) read_followed_quantity(reader_.entry("refine.variable"));
    refinement.threshold = reader_.number("refine.threshold", Reader::positive);
    if (!reader_.is("refine.every", "auto"))
      refinement.every = static_cast<int>(reader_.integer("refine.every", 1, 1'000'000'000));
  }

  Reader& reader_;
  Settings& settings_;
  Problem& problem_;
  Domain& domain_;
  Formulas inflow_{nullptr};
  Formulas exact_{nullptr};
};

}  // namespace

void read_problem(Reader& reader, const Catalogue& catalogue, Settings& settings) {
  ProblemReader(reader, settings).read(catalogue);
}

void require_plain_name(const Entry& entry, const std::string& name) {
  std::string ascii = name;  // any letter beyond ASCII will do
  std::ranges::replace_if(
      ascii, [](unsigned char c) { return c > 127 || c == '-' || c == '.'; }, '_');
  const bool plain = !name.empty() && name.size() <= 64 && name[0] != '.' && name[0] != '-' &&
                     is_utf8(name) && is_printable(name) && is_identifier('_' + ascii);
  if (plain) return;
  entry.fail(
      fmt::format("the name {} will not do. Use up to 64 letters, digits, _ - and ., starting with "
                  "a letter or digit.",
                  in_quotes(name)));
}

}  // namespace tacet
