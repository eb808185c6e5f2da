// Elastic waves, with attenuation, absorbing layers and seismograms.
#include "io/case/package.hpp"

#include "io/case/text.hpp"
#include "physics/seismic/curved.hpp"
#include "physics/seismic/elastic.hpp"
#include "physics/seismic/seismic.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace {

void read_displacement(Reader& reader, Settings& settings) {
  if (!reader.has("output.displacement") || !reader.flag("output.displacement")) return;
  const Entry key = reader.entry("output.displacement");
  if (!settings.physics->role("first_strain"))
    key.fail("only elastic waves have a displacement. Take this key out.");
  if (settings.output.sample_interval == 0)
    key.fail("it needs output.sample_interval. Add that key.");
  for (int axis = 0; axis < settings.physics->dimension(); ++axis)
    settings.output.integrals.push_back(
        replace_all(settings.physics->names().primitive[axis], "velocity", "displacement"));
}

/// Not a user's own equation with the same roles.
bool is_built_in(const Physics& physics) {
  return dynamic_cast<const PhysicsOf<Elastic<2>, 2>*>(&physics) != nullptr ||
         dynamic_cast<const PhysicsOf<Elastic<3>, 3>*>(&physics) != nullptr;
}

class SeismicPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override {
    return entries_of<Elastic>();
  }

  [[nodiscard]] std::vector<KeyInfo> keys() const override {
    return {
        {"absorbing.width", "auto",
         "of the layer inside sides that are `absorbing`; auto is two base cells"},
        {"absorbing.sponge", "", "plain damping in that layer, up to 1, or off (where needed)"},
        {"attenuation.frequency", "", "where cp and cs hold, if material.qp and qs are given"},
        {"attenuation.band", "", "the two frequencies between which Q is constant"},
        {"output.displacement", "", "on adds it to the rows of receivers (off)"},
    };
  }

  [[nodiscard]] std::vector<SideKind> kinds_of_side() const override {
    return {{BoundaryKind::outflow, "absorbing", true}};  // with a layer before it
  }

  [[nodiscard]] std::vector<std::string> keys_of(const CaseFile& /*file*/,
                                                 const Physics& physics) const override {
    if (std::ranges::count(physics.names().material, "cs") == 0) return {};
    return {"material.qp", "material.qs"};
  }

  void read_rest(Reader& reader, Settings& settings) override {
    ground_ = read_losses(reader, settings);
    read_displacement(reader, settings);
    if (ground_.layer.exists() && settings.problem.domain.map && !is_built_in(*settings.physics))
      reader.entry("equation.name")
          .fail("on a mapped mesh, only elastic has an absorbing layer. Use outflow.");
  }

  void add_terms(const Settings& settings, Model& model) const override {
    const std::shared_ptr<const Map>& map = settings.problem.domain.map;
    if (map && is_built_in(*model.physics) && !settings.scheme.has_volumes())
      model.terms.push_back(make_curved_waves(*model.physics, *map));
    if (!ground_.has_losses()) return;
    model.terms.push_back(std::make_unique<Losses>(
        settings.problem.domain, ground_.layer, ground_.attenuation, *model.physics,
        Basis::polynomial(model.physics->dimension(), settings.scheme.ader.degree)));
  }

  void warn(const Settings& settings, const Discretisation& method, const Mesh& mesh,
            Warnings& warnings) const override {
    warn_of_seismic_case(settings, ground_, method, mesh, warnings);
  }

  [[nodiscard]] std::string advice_on_failure(const Settings& /*settings*/) const override {
    if (!ground_.layer.exists()) return "";
    return "An absorbing layer can amplify guided waves. Set absorbing.sponge = 0.3 or more, or "
           "keep fine cells out of the layer.";
  }

  [[nodiscard]] std::vector<Binding> bindings(const Settings& /*settings*/) const override {
    std::vector<Binding> all{{Binding::value, "absorbing."},
                             {Binding::value, "attenuation."},
                             {Binding::presence, "material.qs", "turn attenuation on or off"}};
    if (ground_.has_losses())
      all.push_back({Binding::formula, "material.",
                     "the material, on which attenuation and absorbing layers depend"});
    return all;
  }

  void write_receiver(const Settings& settings, const Receiver& receiver,
                      const TimeSeries& series) const override {
    if (!settings.physics->role("first_strain") || series.times.empty()) return;
    const int d = settings.physics->dimension();
    const std::string components = d == 2 ? "EZ" : "ENZ";
    for (int i = 0; i < d + count(settings.output.integrals); ++i) {
      const int column = i < d ? i : settings.physics->variables() + i - d;
      write_sac(settings.output.directory / "receivers" /
                    fmt::format("{}.{}.sac", receiver.name, series.names[column]),
                {receiver.name, receiver.position, components[i % d], i >= d, series.times[0],
                 settings.output.sample_interval, series.columns[column]});
    }
  }

  LossyGround ground_;
};

}  // namespace

std::unique_ptr<Package> seismic_package() { return std::make_unique<SeismicPackage>(); }

}  // namespace tacet
