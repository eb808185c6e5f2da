// Passive tracers, for any equation that `carries_tracers`.
#include "io/case/package.hpp"

#include <sstream>

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "physics/tracers/term.hpp"

namespace tacet {
namespace {

std::vector<std::string> read_tracers(Reader& reader, const Physics& gas) {
  constexpr int most = TracerLimits::most_tracers;
  const Description& equation = gas.names();
  const Physics::Traits& traits = gas.traits();
  const Entry entry = reader.entry("equation.tracers");
  if (!equation.carries_tracers)
    entry.fail(equation.name + " carries no tracers. Take this key out, or use euler or mhd.");
  if (traits.linear || traits.product || traits.own_point_source || traits.parameters > 0 ||
      traits.variables <= traits.dimension) {
    entry.fail(equation.name +
               " cannot carry tracers: that needs a density and a momentum, and no linear, "
               "product, point_source or parameters.");
  }
  std::vector<std::string> taken = split(
      "x y z t pi time step_size cells troubled_cells level rank troubled "
      "divergence_error velocity velocity_z magnetic pressure",
      ' ');
  for (const Constant& constant : equation.constants) taken.push_back(constant.name);
  for (const auto* names : {&equation.conserved, &equation.primitive})
    taken.insert(taken.end(), names->begin(), names->end());
  std::vector<std::string> tracers;
  std::istringstream words(replace_all(lower_case(entry.value), ",", " "));
  for (std::string name; words >> name; taken.push_back(tracers.emplace_back(name))) {
    if (!is_identifier(name))
      entry.fail(in_quotes(name) +
                 " is no name. Give names of letters, digits and _, such as dye.");
    if (std::ranges::count(taken, name) > 0)
      entry.fail("formulas or results already use the name " + in_quotes(name) +
                 ". Choose another.");
  }
  if (count(tracers) > std::min(most, max_fields - count(equation.conserved)))
    entry.fail(fmt::format("these are too many. Give at most {}.", most));
  reader.keep(entry.key, fmt::format("{}", fmt::join(tracers, " ")));
  return tracers;
}

class TracersPackage final : public Package {
  [[nodiscard]] std::vector<KeyInfo> keys() const override {
    return {{"equation.tracers", "", "names of passive fractions that a gas carries"}};
  }

  void extend_equation(Reader& reader, Settings& settings) override {
    if (reader.has("equation.tracers")) names_ = read_tracers(reader, *settings.physics);
    if (names_.empty()) return;
    settings.physics = with_tracers(settings.physics, names_, std::make_shared<TracerLimits>());
  }

  /// Each run has limits of its own.
  void extend_model(const Settings& /*settings*/, Model& model) const override {
    if (names_.empty()) return;
    const auto limits = std::make_shared<TracerLimits>();
    model.physics = with_tracers(model.physics, names_, limits);
    model.shared["tracers"] = limits;
  }

  void add_terms(const Settings& settings, Model& model) const override {
    if (names_.empty()) return;
    model.terms.push_back(std::make_unique<TracerBounds>(
        settings.problem, settings.time.end, *model.physics,
        std::any_cast<std::shared_ptr<TracerLimits>>(model.shared.at("tracers"))));
  }

  void warn(const Settings& settings, const Discretisation& /*method*/, const Mesh& /*mesh*/,
            Warnings& warnings) const override {
    if (names_.empty() || limits_can_be_known(settings.problem, settings.time.end)) return;
    warnings.add(
        "without time.end, the range of the tracers that flow in is not known, so they may "
        "overshoot it and lose their sum. Give time.end.");
  }

  [[nodiscard]] std::vector<Binding> bindings(const Settings& /*settings*/) const override {
    return {{Binding::list, "equation.tracers", "remove or reorder tracers"}};
  }

  std::vector<std::string> names_;
};

}  // namespace

std::unique_ptr<Package> tracers_package() { return std::make_unique<TracersPackage>(); }

}  // namespace tacet
