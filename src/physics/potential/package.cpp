// Gravity from a potential, in which an atmosphere can rest.
#include "io/case/package.hpp"
#include "physics/potential/term.hpp"

namespace tacet {
namespace {

constexpr const char* potential_key = "equation.potential";

class PotentialPackage final : public Package {
  [[nodiscard]] std::vector<KeyInfo> keys() const override {
    return {{potential_key, "", "of gravity, a formula in x, y and z"}};
  }

  void read_problem(Reader& reader, Settings& settings) override {
    if (!reader.has(potential_key)) return;
    const Entry key = reader.entry(potential_key);
    const PotentialLayout& at = layout_.emplace(*settings.physics, Fluid::needed_by(key, settings));
    if (settings.physics->traits().source)
      key.fail(
          "the case has equation.gravity too. Add that to the potential, as g * y for a pull of g "
          "down y.");
    if (reader.vocabulary().compile({key}).uses_time())
      key.fail("a potential cannot change in time. Give such a force under [rates].");
    if (at.fields > max_fields)
      key.fail(fmt::format("with a potential, this gas can carry only {} tracers. Take some out.",
                           settings.physics->traits().passive + max_fields - at.fields));
    reader.keep(key.key, key.value);
    Problem& problem = settings.problem;
    problem.material = [&atmosphere = atmosphere_.emplace(reader, settings, at)](
                           const Point& x, double /*time*/) { return atmosphere.at(x); };
    problem.has_weight = true;
    for (Boundary& side : problem.boundaries)
      std::copy_n(side.signs.begin(), at.own, &side.signs[at.atmosphere]);
    std::copy_n(problem.geometry.powers.begin(), at.own, &problem.geometry.powers[at.atmosphere]);
    if (settings.constants.contains("drift"))
      std::ranges::fill(settings.constants["drift"], 0);  // gravity sets the frame
  }

  void read_rest(Reader& reader, Settings& settings) override {
    if (layout_) Fluid::require_ladder(reader.entry(potential_key), settings);
  }

  void extend_model(const Settings& settings, Model& model) const override {
    if (layout_)
      model.physics =
          in_potential(model.physics, settings.make_equation(settings.constants), layout_->fluid);
  }

  void add_terms(const Settings& /*settings*/, Model& model) const override {
    if (layout_) model.terms.push_back(std::make_unique<Balancing>(*atmosphere_, *layout_));
  }

  [[nodiscard]] std::vector<Binding> bindings(const Settings& settings) const override {
    std::vector<Binding> all{{Binding::presence, potential_key, "add or remove a potential"}};
    if (!layout_) return all;
    all.push_back({Binding::formula, potential_key, "the potential, which the cells hold"});
    for (int v = 0; v < layout_->own; ++v)
      all.push_back(
          {Binding::formula, settings.initial[v].key, "the atmosphere that is kept at rest"});
    return all;
  }

  std::optional<PotentialLayout> layout_;
  std::optional<Atmosphere> atmosphere_;
};

}  // namespace

std::unique_ptr<Package> potential_package() { return std::make_unique<PotentialPackage>(); }

}  // namespace tacet
