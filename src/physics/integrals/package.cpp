// Integrals of formulas over the domain, for any equation.
#include "io/case/package.hpp"
#include "io/case/sections.hpp"
#include "io/case/state_formulas.hpp"
#include "state/patches.hpp"

namespace tacet {
namespace {

/// As `Basis::coordinates`, for subcells round an axis. With those, the integral of a radius times
/// a swirl is the one that the method conserves. It is empty if the usual ones will do.
std::vector<double> centres_of_volume(const Shape& shape, int power, const Basis& basis) {
  if (power != 1 || basis.is_polynomial()) return {};
  std::vector<double> centres(basis.coordinates(), basis.coordinates() + 3 * basis.points());
  for (int point = 0; point < basis.points(); ++point) {
    const int i = point % basis.per_axis();
    centres[point] = shape.radius_to(2, basis, i) / shape.radius_to(1, basis, i) - shape.radius(0);
  }
  return centres;
}

class Integrals final : public Term {
 public:
  explicit Integrals(const StateFormulas& integrands) : integrands_(integrands) {}

  [[nodiscard]] int sums() const override { return integrands_.size(); }

  void measure(const Context& context, const Solution& solution, const Patches& patches,
               double time, double* sums) const override {
    thread_local Packer pack;
    thread_local std::vector<Lanes> values;
    const Physics& physics = context.physics();
    for (int cell = 0; cell < context.cluster.size(); ++cell) {
      const CellView view(context, cell, solution, patches);
      const int size = view.basis.points();
      Sites sites = context.sites(cell, view.basis, view.values, {}, time);
      const std::vector<double> centres =
          centres_of_volume(context.shape(cell), context.problem.geometry.power, view.basis);
      if (!centres.empty()) sites.in_cell.data = centres.data();
      const Points points = pack(physics, sites, std::isfinite(*solution.signal_rate[cell]));
      integrands_(points, at_least(values, points.vectors * integrands_.size()));
      for (int k = 0; k < integrands_.size(); ++k) {
        double mean = 0;
        for (int i = 0; i < size; ++i)
          mean += view.basis.weights()[i] * at_point(values.data(), integrands_.size(), k, i);
        sums[k] += view.volume * mean;
      }
    }
  }

  [[nodiscard]] std::vector<Figure> figures(const double* sums) const override {
    std::vector<Figure> all;
    for (int k = 0; k < integrands_.size(); ++k)
      all.push_back({integrands_.entry(k).name(), sums[k], "integrals"});
    return all;
  }

  [[nodiscard]] const char* keeps_on_cpu(const Context& /*context*/) const override {
    return nullptr;
  }

 private:
  const StateFormulas& integrands_;
};

class IntegralsPackage final : public Package {
  [[nodiscard]] std::vector<std::string> open_sections() const override { return {"integrals"}; }

  [[nodiscard]] std::vector<std::string> keys_of(const CaseFile& file,
                                                 const Physics& /*physics*/) const override {
    return file.keys_in("integrals");
  }

  void read_rest(Reader& reader, Settings& settings) override {
    constexpr int most = 16;
    const std::vector<Entry> entries = reader.file().section("integrals");
    if (entries.empty()) return;
    if (count(entries) > most)
      entries[most].fail(fmt::format("these are too many. Give at most {} integrals.", most));
    std::vector<std::string> taken{"time", "step_size", "cells", "troubled_cells",
                                   "divergence_error"};
    for (const std::string& name : settings.physics->names().conserved)
      taken.insert(taken.end(), {name, "added_" + name});
    for (const Entry& entry : entries) {
      require_plain_name(entry, entry.name());
      if (std::ranges::count(taken, entry.name()) > 0)
        entry.fail("integrals.csv has a column of this name already. Choose another.");
      reader.keep(entry.key, entry.value);
    }
    integrands_.emplace(reader, settings, entries);
  }

  void add_terms(const Settings& /*settings*/, Model& model) const override {
    if (integrands_) model.terms.push_back(std::make_unique<Integrals>(*integrands_));
  }

  std::optional<StateFormulas> integrands_;
};

}  // namespace

std::unique_ptr<Package> integrals_package() { return std::make_unique<IntegralsPackage>(); }

}  // namespace tacet
