// Viscosity, heat conduction and resistivity, and walls at which a gas sticks.
#include "io/case/package.hpp"
#include "physics/transport/medium.hpp"
#include "stepping/scan.hpp"

namespace tacet {
namespace {

constexpr std::array coefficient_keys{"transport.viscosity", "transport.conduction",
                                      "transport.resistivity"};

class TransportPackage final : public Package {
  [[nodiscard]] std::vector<KeyInfo> keys() const override {
    return {
        {coefficient_keys[0], "", "the dynamic viscosity, a number or a formula of the state (0)"},
        {coefficient_keys[1], "", "the heat flux over the gradient of pressure / density (0)"},
        {coefficient_keys[2], "", "the magnetic diffusivity (0)"}};
  }

  [[nodiscard]] std::vector<SideKind> kinds_of_side() const override {
    return {{BoundaryKind::wall, "no_slip"}};
  }

  [[nodiscard]] std::vector<std::string> keys_of(const CaseFile& /*file*/,
                                                 const Physics& physics) const override {
    std::vector<std::string> keys;
    for (int side = 0; side < 2 * physics.dimension(); ++side) {
      keys.push_back(side_key(side) + ".temperature");
      for (const int v : components_of("velocity", physics.names().primitive))
        keys.push_back(side_key(side) + '.' + physics.names().primitive[v]);
    }
    return keys;
  }

  void read_problem(Reader& reader, Settings& settings) override {
    read_coefficients(reader, settings);
    for (int side = 0; side < 2 * settings.problem.domain.dimension; ++side) {
      if (settings.problem.boundaries[side].names.contains("no_slip"))
        read_wall(reader, settings, side);
    }
    if (settings.problem.of_solids.name == "no_slip")
      require_viscosity(reader.entry("boundary.solid"));
  }

  void read_coefficients(Reader& reader, Settings& settings) {
    std::vector<Entry> entries;
    bool varies = false;
    for (int k = 0; k < count(coefficient_keys); ++k) {
      const Entry& entry = entries.emplace_back(reader.has(coefficient_keys[k])
                                                    ? reader.entry(coefficient_keys[k])
                                                    : Entry{coefficient_keys[k], "0", ""});
      if (!reader.has(entry.key)) continue;
      medium_.fluid = Fluid::needed_by(entry, settings);
      reader.keep(entry.key, entry.value);
      const StateFormulas formula(reader, settings, {entry});
      const bool is_constant =
          !formula.uses_space() && !formula.uses_time() && !formula.uses_state();
      if (is_constant) formula({1, 0, nullptr, nullptr, nullptr, {}}, &medium_.constants[k]);
      const double value = medium_.constants[k].of_cell[0];
      if (!(value >= 0 && std::isfinite(value)))
        entry.fail(fmt::format("{:g} will not do. Give 0 or more.", value));
      if (!(medium_.is_given[k] = !is_constant || value > 0)) continue;
      if (k == 1 && !medium_.fluid.has_energy())
        entry.fail("an isothermal gas has one temperature. Take this key out.");
      if (k == 2 && !medium_.fluid.has_field())
        entry.fail("this needs a magnetic field. Take it out, or use mhd.");
      varies |= !is_constant;
      first_key_ = first_key_.value_or(entry);
    }
    settings.problem.diffuses = first_key_.has_value();
    if (varies) medium_.formulas.emplace(reader, settings, entries);
  }

  void require_viscosity(const Entry& kind) const {
    if (!medium_.is_given[0])
      kind.fail("only a viscous gas sticks at a wall. Give transport.viscosity, or use wall.");
  }

  void read_wall(Reader& reader, Settings& settings, int side) {
    const Entry kind = reader.entry(reader.has(side_key(side)) ? side_key(side) : "boundary.all");
    require_viscosity(kind);
    std::vector<Entry> entries;
    for (int i = 0; i <= medium_.fluid.velocities; ++i) {
      const bool is_temperature = i == medium_.fluid.velocities;
      const std::string key =
          side_key(side) + '.' +
          (is_temperature ? "temperature"
                          : settings.physics->names().primitive[Fluid::velocity + i]);
      const bool is_across = !is_temperature && i == axis_of(side);
      const Entry& entry = entries.emplace_back(reader.has(key) && !is_across
                                                    ? reader.entry(key)
                                                    : Entry{key, is_temperature ? "1" : "0", ""});
      if (!reader.has(key)) continue;
      if (is_across && reader.entry(key).value != "0" &&
          !settings.problem.boundaries[side].names.contains("partial"))
        reader.entry(key).fail(
            "a wall can move only along itself. For a piston, make the side partial.");
      if (is_temperature && !medium_.is_given[1])
        entry.fail(
            "without transport.conduction, no heat passes a wall. Give that, or take this key "
            "out.");
      if (!is_temperature && !is_across) refuse_tied_field(entry, settings, side);
      medium_.walls[side].has_temperature = is_temperature;
      if (std::ranges::count(reader.resolved(), key, &Entry::key) == 0)
        reader.keep(key, reader.entry(key).value);
    }
    medium_.walls[side].values = reader.vocabulary().compile(entries);
    settings.problem.rates_move |= medium_.walls[side].values.uses_time();
  }

  void refuse_tied_field(const Entry& velocity, const Settings& settings, int side) const {
    const Problem& problem = settings.problem;
    for (int i = 0; i < 256 && medium_.fluid.has_field(); ++i) {
      const State w =
          problem.initial(problem.domain.on_side(side, well_spread_point(problem.domain, i)), 0);
      const double* field = &w[medium_.fluid.field];
      if (std::abs(field[axis_of(side)]) > 1e-12 * std::hypot(field[0], field[1], field[2]))
        velocity.fail(
            "a wall holds the field that enters it at rest. To move its feet, make the side "
            "partial and give all velocities.");
    }
  }

  void read_rest(Reader& /*reader*/, Settings& settings) override {
    if (!first_key_) return;
    Fluid::require_ladder(*first_key_, settings);
    if (settings.scheme.ader.degree == 0)
      first_key_->fail("a cell of one point has no slopes. Raise scheme.degree.");
  }

  void add_terms(const Settings& settings, Model& model) const override {
    if (first_key_) model.terms.push_back(make_transport(medium_, settings, *model.physics));
  }

  void add_to_scan(const Settings& settings, Scan& scan) const override {
    const Domain& domain = settings.problem.domain;
    for (int side = 0; side < 2 * domain.dimension; ++side) {
      const Boundary& boundary = settings.problem.boundaries[side];
      const Formulas& formulas = medium_.walls[side].values;
      if (!boundary.names.contains("no_slip") || !formulas.uses_time()) continue;
      scan.add_function(boundary.origin, [&](double time) {
        double sum = 0;
        for (int i = 0; i < 8; ++i) {
          std::array<double, 4> values{};
          formulas(domain.on_side(side, well_spread_point(domain, i)), time, values.data());
          for (const double value : values) sum = 0.9 * sum + value;  // so that none cancel
        }
        return sum;
      });
    }
  }

  Medium medium_;
  std::optional<Entry> first_key_;  ///< Of those that have an effect.
};

}  // namespace

std::unique_ptr<Package> transport_package() { return std::make_unique<TransportPackage>(); }

}  // namespace tacet
