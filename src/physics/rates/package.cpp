// Source terms as formulas of the place, the time and the state.
#include "io/case/package.hpp"
#include "physics/rates/term.hpp"
#include "stepping/scan.hpp"

namespace tacet {
namespace {

/// The formulas for the initial state at some places, as time goes by.
class Probes {
 public:
  Probes(const StateFormulas& formulas, const Physics& physics, const Problem& problem,
         const std::vector<Point>& places)
      : formulas_(formulas) {
    const int size = count(places);
    std::vector<double> room(static_cast<std::size_t>(2 * physics.fields() + 3) * size);
    const Fields w{room.data(), size};
    const Fields q{w[physics.fields()], size};
    const Fields x{q[physics.fields()], size};
    problem.initial_at(places, 0, w);
    physics.from_primitive(w, size, q);
    for (int i = 0; i < 3 * size; ++i) x[i % 3][i / 3] = places[i / 3][i % 3];
    points_ = pack_(physics, {size, q, w, x, {}, {1, 1, 1}, 0}, false);
  }

  /// Of one formula, at each place. Any thread may ask.
  [[nodiscard]] std::vector<double> values_of(int formula, double time) const {
    const Lanes now = in_all_lanes(time);
    Points points = points_;
    points.time = {&now, 0};
    std::vector<Lanes> values(static_cast<std::size_t>(points.vectors) * formulas_.size());
    formulas_(points, values.data());
    std::vector<double> all(static_cast<std::size_t>(points.vectors) * lane_count);
    for (int i = 0; i < count(all); ++i)
      all[i] = at_point(values.data(), formulas_.size(), formula, i);
    return all;
  }

 private:
  const StateFormulas& formulas_;
  Packer pack_;
  Points points_{};
};

class RatesPackage final : public Package {
  [[nodiscard]] std::vector<std::string> open_sections() const override { return {"rates"}; }

  [[nodiscard]] std::vector<std::string> keys_of(const CaseFile& file,
                                                 const Physics& /*physics*/) const override {
    return file.keys_in("rates");
  }

  void read_problem(Reader& reader, Settings& settings) override {
    std::vector<std::string> totals = settings.physics->names().conserved;
    if (const int left_out = settings.physics->traits().artificial; left_out >= 0)
      totals.erase(totals.begin() + left_out);
    for (const Entry& given : reader.file().section("rates")) {
      fluid_ = Fluid::needed_by(given, settings);
      if (std::ranges::count(totals, given.name()) == 0)
        given.fail(fmt::format("a rate is that of a total. Give one of rates.{}.",
                               fmt::join(totals, ", rates.")));
    }
    std::vector<Entry> entries;
    for (int v = 0; v < settings.physics->variables(); ++v) {
      const Entry* given = reader.file().find("rates." + settings.physics->names().conserved[v]);
      if (given == nullptr) continue;
      reader.keep(given->key, given->value);
      entries.push_back(*given);
      variables_.push_back(v);
      settings.problem.has_rate.set(v);
    }
    if (entries.empty()) return;
    settings.problem.rates_move = formulas_.emplace(reader, settings, entries).uses_time();
    for (int a = 0; a < count(entries); ++a) {
      const bool is_force =
          variables_[a] >= Fluid::velocity && variables_[a] < Fluid::velocity + fluid_.velocities;
      if (!is_force || !fluid_.has_energy() || settings.problem.has_rate[fluid_.energy]) continue;
      reader.doubt(entries[a],
                   "the work of this force is taken from the heat of the gas. Give the work as "
                   "rates.energy, or 0 if that is meant.");
      break;
    }
  }

  void read_rest(Reader& /*reader*/, Settings& settings) override {
    if (formulas_) Fluid::require_ladder(formulas_->entry(0), settings);
  }

  void add_terms(const Settings& settings, Model& model) const override {
    if (formulas_)
      model.terms.push_back(
          std::make_unique<RatesTerm>(RateFormulas{*formulas_, variables_, *model.physics, fluid_},
                                      settings.scheme.stability_limit()));
  }

  /// Each formula is watched at the few places at which it varies most.
  void add_to_scan(const Settings& settings, Scan& scan) const override {
    if (!formulas_ || !formulas_->uses_time()) return;
    constexpr int candidates = 2048;
    constexpr int times = 64;
    constexpr int watched = 16;
    std::vector<Point> places(candidates);
    for (int i = 0; i < candidates; ++i)
      places[i] = settings.problem.domain.in_space(well_spread_point(settings.problem.domain, i));
    const Probes everywhere(*formulas_, *settings.physics, settings.problem, places);
    for (int a = 0; a < formulas_->size(); ++a) {
      const std::vector<double> first = everywhere.values_of(a, 0);
      std::vector<std::pair<double, Point>> ranked(candidates);
      for (int k = 1; k <= times; ++k) {
        const std::vector<double> later =
            everywhere.values_of(a, scan.end * std::fmod(k * std::numbers::phi, 1));
        for (int i = 0; i < candidates; ++i)
          ranked[i] = {std::max(ranked[i].first, std::abs(later[i] - first[i])), places[i]};
      }
      std::ranges::stable_sort(ranked, std::greater{},
                               [](const auto& entry) { return entry.first; });
      std::vector<Point> best(watched);
      for (int i = 0; i < watched; ++i) best[i] = ranked[i].second;
      const Probes probes(*formulas_, *settings.physics, settings.problem, best);
      // With this, a rate that is 0 for the initial state is not taken for a burst that was missed.
      const double floor = formulas_->uses_state() ? std::numeric_limits<double>::min() : 0;
      scan.add_function(formulas_->entry(a).place(), [&](double time) {
        double sum = floor;
        for (double weight = 1; const double value : probes.values_of(a, time))
          sum += (weight *= 0.8) * value;  // so that none cancel
        return sum;
      });
    }
  }

  std::optional<StateFormulas> formulas_;
  std::vector<int> variables_;
  Fluid fluid_{};
};

}  // namespace

std::unique_ptr<Package> rates_package() { return std::make_unique<RatesPackage>(); }

}  // namespace tacet
