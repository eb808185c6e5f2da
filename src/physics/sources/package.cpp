// Point sources, one by one or from files, for any equation.
#include "io/case/package.hpp"

#include "physics/sources/term.hpp"

namespace tacet {
namespace {

/// Merging needs rates that are linear in the strength, and cells that never turn into subcells.
bool can_merge(const Settings& settings) {
  const Physics& physics = *settings.physics;
  return physics.traits().linear &&
         (!physics.traits().own_point_source || physics.role("first_strain")) &&
         !settings.scheme.has_volumes();
}

double negligible_value(const TimeFunction& function, double end) {
  constexpr double share = 1e-8;  // of the peak, far below the error of merging
  double value = 0;
  for (int i = 0; i <= scan_intervals && std::isfinite(end); ++i)
    value = std::max(value, share * std::abs(function(end * i / scan_intervals)));
  return value;
}

class SourcesPackage final : public Package {
  [[nodiscard]] std::vector<std::string> open_sections() const override { return {"source"}; }

  [[nodiscard]] std::vector<std::string> keys_of(const CaseFile& file,
                                                 const Physics& physics) const override {
    return source_keys(file, physics.names());
  }

  void read_problem(Reader& reader, Settings& settings) override {
    first_place_ = count(settings.problem.forced);
    sources_.lists = read_sources(reader, settings);
    for (const SourceList& list : sources_.lists)
      settings.problem.forced.push_back({list.positions});
  }

  /// Parts those lists that cannot or need not stay whole.
  void read_rest(Reader& /*reader*/, Settings& settings) override {
    constexpr int most_apart = 16;
    int place = first_place_;
    for (SourceList& list : std::exchange(sources_.lists, {})) {
      const bool is_merged = can_merge(settings) && count(list.delays) > most_apart;
      settings.problem.forced[place++].is_crowd = is_merged;
      if (is_merged) {
        list.negligible = negligible_value(list.time_function, settings.time.end);
        sources_.lists.push_back(std::move(list));
      } else {
        add_points(list);
      }
    }
  }

  void add_points(const SourceList& list) {
    for (int i = 0; i < count(list.delays); ++i) {
      const auto strength = list.strengths.begin() + i * list.components();
      const auto delayed = [function = list.time_function, delay = list.delays[i]](double time) {
        return function(time - delay);
      };
      sources_.points.push_back(
          {list.origin, list.positions[i], {strength, strength + list.components()}, delayed});
    }
  }

  void add_terms(const Settings& settings, Model& model) const override {
    if (!sources_.points.empty() || !sources_.lists.empty())
      model.terms.push_back(std::make_unique<SourceTerm>(settings.problem, sources_));
  }

  void add_to_scan(Scan& scan) const override {
    for (const PointSource& source : sources_.points)
      scan.add_function(source.origin, source.time_function);
    for (const SourceList& list : sources_.lists)
      scan.add_delayed(list.origin, list.time_function, list.negligible, list.delays);
  }

  void warn(const Settings& settings, const Discretisation& method, const Mesh& mesh,
            Warnings& warnings) const override {
    std::vector<Point> places;
    for (const Receiver& receiver : settings.output.receivers) places.push_back(receiver.position);
    std::vector<std::string> too_near;
    for (const int r : SourceTerm(settings.problem, sources_).covered(places, method, mesh))
      too_near.push_back(settings.output.receivers[r].name);
    if (!too_near.empty()) {
      warnings.add(fmt::format(
          "the receiver{} {} {} among the cells that a source is spread over, and will "
          "not record the waves of a point. Refine the mesh round the source.",
          too_near.size() > 1 ? "s" : "", some_of(too_near), too_near.size() > 1 ? "are" : "is"));
    }
    if (!sources_.points.empty() && settings.scheme.ader.sharp_flux) {
      warnings.add(
          "under this flux, a point source that heats the gas drives it all out, and the steps may "
          "shrink without end. Use scheme.flux = rusanov.");
    }
  }

  Sources sources_;
  int first_place_ = 0;  ///< Among those that the problem forces.
};

}  // namespace

std::unique_ptr<Package> sources_package() { return std::make_unique<SourcesPackage>(); }

}  // namespace tacet
