// Point sources, one by one or from files, for any equation.
#include "io/case/package.hpp"

#include <numeric>

#include "physics/sources/term.hpp"

namespace tacet {
namespace {

/// Merging needs rates that are linear in the strength, and cells that never turn into subcells.
bool can_merge(const Settings& settings) {
  const Physics& physics = *settings.physics;
  return physics.traits().linear && physics.dimension() > 1 &&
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

/// Each strength, with each sign that the time function may have.
std::vector<State> rates_of(const SourceList& list, double end) {
  std::set<double> signs;
  for (int i = 0; i <= scan_intervals && std::isfinite(end); ++i) {
    if (const double value = list.time_function(end * i / scan_intervals); value != 0)
      signs.insert(std::copysign(1, value));
  }
  std::vector<State> rates;
  for (const double sign : signs.empty() ? std::set{-1.0, 1.0} : signs) {
    for (int i = 0; i < count(list.strengths); ++i) {
      if (i % list.components() == 0) rates.emplace_back();
      rates.back()[i % list.components()] = sign * list.strengths[i];
    }
  }
  return rates;
}

bool changes_fractions(const State& rate, const Physics& physics) {
  const auto passive = std::span(rate).subspan(physics.first_passive(), physics.traits().passive);
  return rate[0] != 0 || std::ranges::count(passive, 0.0) < count(passive);
}

/// Whether most of a moment is a change of volume, which sends out no S waves.
bool is_explosive(const SourceList& list, int dimension) {
  double of_volume = 0;
  double all = 0;
  for (auto row = list.strengths.begin(); row != list.strengths.end(); row += list.components()) {
    const auto moment = row + dimension;
    of_volume += std::pow(std::reduce(moment, moment + dimension), 2) / dimension;
    all += std::inner_product(moment, row + list.components(), moment, 0.0);
  }
  return 2 * of_volume > all;
}

SourceShape shape_for(const SourceList& list, const Settings& settings,
                      std::span<const State> rates) {
  const Physics& physics = *settings.physics;
  if (std::ranges::any_of(rates,
                          [&](const State& rate) { return changes_fractions(rate, physics); }))
    return SourceShape::positive;
  if (!physics.role("first_strain") || (std::isfinite(settings.time.end) &&
                                        !leaves_something(list.time_function, settings.time.end)))
    return SourceShape::exact;
  // In 3D, whole planes of cells slip a little under the stress round a source.
  return physics.dimension() == 3 && list.components() == 9 && is_explosive(list, 3)
             ? SourceShape::gentle
             : SourceShape::lasting;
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

  void read_rest(Reader& /*reader*/, Settings& settings) override {
    int place = first_place_;
    for (SourceList& list : std::exchange(sources_.lists, {}))
      ranks::agree([&] { add(std::move(list), settings, settings.problem.forced[place++]); });
  }

  /// Parts a list that cannot or need not stay whole.
  void add(SourceList list, const Settings& settings, ForcedPlaces& places) {
    constexpr int most_apart = 16;
    const Physics& physics = *settings.physics;
    const double end = settings.time.end;
    const bool is_merged = places.is_crowd = can_merge(settings) && count(list.delays) > most_apart;
    if (is_merged) list.negligible = negligible_value(list.time_function, end);
    if (physics.traits().passive > 0) places.rates = rates_of(list, end);
    list.shape = shape_for(list, settings, places.rates);
    is_merged ? sources_.lists.push_back(std::move(list)) : add_points(list);
  }

  void add_points(const SourceList& list) {
    for (int i = 0; i < count(list.delays); ++i) {
      const auto strength = list.strengths.begin() + i * list.components();
      const auto delayed = [function = list.time_function, delay = list.delays[i]](double time) {
        return function(time - delay);
      };
      sources_.points.push_back({list.origin,
                                 list.positions[i],
                                 {strength, strength + list.components()},
                                 delayed,
                                 list.shape});
    }
  }

  void add_terms(const Settings& settings, Model& model) const override {
    if (!sources_.points.empty() || !sources_.lists.empty())
      model.terms.push_back(std::make_unique<SourceTerm>(settings.problem, sources_));
  }

  void add_to_scan(const Settings& /*settings*/, Scan& scan) const override {
    for (const PointSource& source : sources_.points)
      scan.add_function(source.origin, source.time_function);
    for (const SourceList& list : sources_.lists)
      scan.add_delayed(list.origin, list.time_function, list.negligible, list.delays);
  }

  void warn(const Settings& settings, const Discretisation& method, const Mesh& mesh,
            Warnings& warnings) const override {
    std::vector<Point> places;
    for (const Receiver& receiver : settings.output.receivers) places.push_back(receiver.in_box);
    std::vector<std::string> too_near;
    for (const int r : SourceTerm(settings.problem, sources_).covered(places, method, mesh))
      too_near.push_back(settings.output.receivers[r].name);
    if (!too_near.empty()) {
      warnings.add(fmt::format(
          "the receiver{} {} {} among the cells that a source is spread over, and will "
          "not record the waves of a point. Refine the mesh round the source.",
          too_near.size() > 1 ? "s" : "", some_of(too_near), too_near.size() > 1 ? "are" : "is"));
    }
    if (!places.empty()) warn_of_creep(settings, method, mesh, places, warnings);
    if (!sources_.points.empty() && settings.scheme.ader.sharp_flux) {
      warnings.add(
          "under this flux, a point source that heats the gas drives it all out, and the steps may "
          "shrink without end. Use scheme.flux = rusanov.");
    }
  }

  void warn_of_creep(const Settings& settings, const Discretisation& method, const Mesh& mesh,
                     std::span<const Point> places, Warnings& warnings) const {
    const auto is_lasting = [](const auto& source) { return lasts(source.shape); };
    if (std::ranges::none_of(sources_.points, is_lasting) &&
        std::ranges::none_of(sources_.lists, is_lasting))
      return;
    if (settings.scheme.method != Method::ader_dg || settings.scheme.ader.degree < 3) {
      return warnings.add(
          "the ground cannot hold the strain that a source leaves, so displacements will creep "
          "after the waves. Use ader-dg with a degree of 3 or more.");
    }
    if (settings.output.integrals.empty()) return;  // this creep is too slow to show in velocities
    std::vector<std::string> names;
    for (const int r :
         SourceTerm(settings.problem, sources_).creeping(places, method, mesh, settings.time.end))
      names.push_back(settings.output.receivers[r].name);
    if (names.empty()) return;
    warnings.add(fmt::format(
        "the displacement at {} may creep after the waves, near or in line with a source whose "
        "cells cannot hold the strain that it leaves. Give that source five cells of one level and "
        "material to each side, and four or more up to any receiver.",
        some_of(names)));
  }

  Sources sources_;
  int first_place_ = 0;  ///< Among those that the problem forces.
};

}  // namespace

std::unique_ptr<Package> sources_package() { return std::make_unique<SourcesPackage>(); }

}  // namespace tacet
