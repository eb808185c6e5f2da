#include "io/case/settings.hpp"

#include <cstdlib>

#include "io/case/formula_text.hpp"
#include "io/case/package.hpp"
#include "io/case/sections.hpp"
#include "io/case/text.hpp"

namespace tacet {
namespace {

constexpr std::int64_t most_steps = 1'000'000'000'000'000;

bool read_sharp_flux(Reader& reader, const Physics& physics, bool by_default) {
  const Description& names = physics.names();
  if (physics.traits().own_flux) {
    if (!reader.has("scheme.flux")) return false;
    reader.entry("scheme.flux").fail(names.name + " has a flux of its own. Take this key out.");
  }
  std::vector<std::string> fluxes{"rusanov"};
  if (!names.sharp_flux.empty()) fluxes.push_back(names.sharp_flux);
  const Entry usual{"", by_default ? fluxes.back() : fluxes.front(), ""};
  return reader.choice("scheme.flux", fluxes, usual) == 1;
}

SchemeOptions read_scheme(Reader& reader, const Physics& physics, const Problem& problem) {
  SchemeOptions scheme;
  scheme.method =
      static_cast<Method>(reader.choice("scheme.method", {"ader-dg", "godunov", "muscl-hancock"}));
  scheme.ader.degree = static_cast<int>(reader.integer("scheme.degree", 0, max_degree));
  if (scheme.method == Method::muscl_hancock && scheme.ader.degree == 0) {
    reader.entry("scheme.degree")
        .fail(
            "muscl-hancock needs several volumes per cell for its slopes. Give 1 or more, or use "
            "godunov.");
  }
  scheme.ader.predictor =
      static_cast<Predictor>(reader.choice("scheme.predictor", {"ladder", "picard"}));
  if (!reader.is("scheme.time_order", "auto")) {
    // Below third order, the predictor would need smaller steps than those of the stability limit.
    scheme.ader.time_order =
        static_cast<int>(reader.integer("scheme.time_order", 3, max_degree + 1));
  }
  scheme.limiter = reader.flag("scheme.limiter");

  scheme.ader.sharp_flux = read_sharp_flux(
      reader, physics, (scheme.has_volumes() || problem.needs_sharp_flux) && !problem.is_forced());
  if (!reader.is("limiter.absolute", "auto"))
    scheme.absolute_tolerance = reader.number("limiter.absolute", Reader::positive);
  scheme.relative_tolerance = reader.number("limiter.relative", Reader::positive);
  return scheme;
}

int read_subcells(Reader& reader, const Settings& settings) {
  const SubcellCounts counts(settings.scheme.ader.degree);
  if (reader.is("limiter.subcells", "auto"))
    return counts.usual(settings.problem.domain.dimension, settings.time.cfl);
  return static_cast<int>(reader.integer("limiter.subcells", counts.least(), counts.most()));
}

TimeOptions read_time(Reader& reader) {
  TimeOptions time;
  if (!reader.has("time.end") && !reader.has("time.steps")) {
    throw InputError(reader.file().source() +
                     ": the run would never end. Give time.end or time.steps.");
  }
  if (reader.has("time.end")) {
    time.end = reader.number("time.end", Reader::any);
    if (time.end < 0) reader.entry("time.end").fail("runs start at t = 0. Give a time from 0 on.");
  }
  if (reader.has("time.steps")) time.steps = reader.integer("time.steps", 0, most_steps);
  if (reader.has("time.steps") && !reader.has("time.end") && !reader.has("run.wall_time") &&
      time.steps > hopeless_steps) {
    reader.entry("time.steps")
        .fail("a run may take at most 1e12 steps. Give fewer, or add time.end or run.wall_time.");
  }
  time.rule =
      static_cast<StepRule>(reader.choice("time.rule", {"creeping", "lagged", "strict", "fixed"}));
  if (time.rule == StepRule::fixed || reader.has("time.step"))
    time.step = reader.number("time.step", Reader::positive);
  if (time.rule != StepRule::fixed && reader.has("time.step") && !reader.has("time.rule")) {
    reader.entry("time.step")
        .fail(
            "only the rule fixed takes a step. Add time.rule = fixed, or did you mean time.steps?");
  }
  if (reader.has("time.max_step") && !reader.is("time.max_step", "off"))
    time.max_step = reader.number("time.max_step", Reader::positive);
  time.local = reader.flag("time.local");
  if (!reader.is("time.window", "auto"))
    time.window = static_cast<int>(reader.integer("time.window", 1, 1024));
  time.cfl = reader.number("time.cfl", Reader::positive);
  time.safety = reader.number("time.safety", {0, 1});
  return time;
}

Line read_line(Reader& reader, const Domain& domain) {
  const Entry entry = reader.entry("output.line");
  const int d = domain.dimension;
  const std::vector<double> values = reader.numbers(entry.key, std::vector(2 * d + 1, 0.0));
  const double points = values.back();
  if (points != std::floor(points) || points < 2 || points > 1e7)
    entry.fail("the last value is the number of points. Give a whole number from 2 to 10000000.");
  Line line{{}, {}, static_cast<int>(points)};
  std::copy_n(values.begin(), d, line.from.begin());
  std::copy_n(values.begin() + d, d, line.to.begin());
  for (const Point& end : {line.from, line.to}) point_in(domain, entry, end);
  return line;
}

void read_output(Reader& reader, Settings& settings) {
  OutputOptions& output = settings.output;
  const Domain& domain = settings.problem.domain;
  output.directory = reader.has("output.directory") ? reader.entry("output.directory").value
                                                    : "out/" + settings.name;
  if (const char* home = std::getenv("HOME");
      home != nullptr && output.directory.string().starts_with("~/")) {
    output.directory = home + output.directory.string().substr(1);  // a shell leaves it, after an =
  }
  reader.keep("output.directory", output.directory.string());
  if (reader.has("output.every")) {
    output.snapshots = !reader.is("output.every", "off");
    if (output.snapshots)
      settings.time.output_every = reader.number("output.every", Reader::positive);
    if (std::isfinite(settings.time.end) && settings.time.end / settings.time.output_every > 1e6) {
      reader.entry("output.every")
          .fail("this asks for more than a million snapshots. Give a longer time.");
    }
  }
  output.pictures = read_pictures(reader, settings);
  if (reader.has("output.line")) output.line = read_line(reader, domain);
  read_receivers(reader, settings);
  if (reader.has("checkpoint.every") && !reader.is("checkpoint.every", "off"))
    output.checkpoint_every = reader.integer("checkpoint.every", 1, most_steps);
}

TraceOptions read_trace(Reader& reader) {
  TraceOptions trace{.on = reader.flag("run.trace")};
  if (reader.has("trace.steps")) {
    const auto steps = reader.integers("trace.steps", 0, most_steps);
    if (steps.size() != 2 || steps[0] > steps[1])
      reader.entry("trace.steps").fail("give the first and the last step, such as 10 20.");
    trace.first_step = steps[0];
    trace.last_step = steps[1];
  }
  trace.most_tasks = reader.integer("trace.most_tasks", 1, 100'000'000);
  return trace;
}

RunOptions read_run(Reader& reader, const Catalogue& catalogue, StepRule rule) {
  RunOptions run;
  std::vector<std::string> engines;
  for (const auto& engine : catalogue.engines) engines.push_back(engine.name);
  const auto& engine = catalogue.engines[reader.choice("run.engine", engines)];
  run.engine = engine.name;
  if (engine.must_guess && rule == StepRule::strict) {
    reader.entry("time.rule")
        .fail(fmt::format("the engine {} predicts before the admissible step is known, so it "
                          "cannot follow strict. "
                          "Use creeping, lagged or fixed, or the engine starpu, sweeps or shifted.",
                          engine.name));
  }
  run.scheduling = read_scheduling(reader, catalogue);
  const int dependencies = reader.choice("run.dependencies", {"auto", "handles", "explicit"});
  run.devices = read_devices(reader);
  const bool needs_handles = run.devices.number > 0;
  if (needs_handles && dependencies == 2) {
    reader.entry("run.dependencies")
        .fail(
            "StarPU moves data to a device only by their handles. Give auto, or run.devices = 0.");
  }
  run.scheduling.is_explicit =
      dependencies == 0 ? engine.is_explicit && !needs_handles : dependencies == 2;
  if (!reader.is("run.workers", "auto"))
    run.workers = static_cast<int>(reader.integer("run.workers", 1, 2048));
  if (!reader.is("run.cells_per_task", "auto"))
    run.cells_per_task = static_cast<int>(reader.integer("run.cells_per_task", 1, 10'000'000));
  run.partition =
      static_cast<Partition>(reader.choice("run.partition", {"work", "cells", "curve"}));
  if (!reader.is("run.imbalance", "off"))
    run.imbalance = reader.number("run.imbalance", Reader::positive);
  if (!reader.is("run.wall_time", "off")) run.wall_time = read_wall_time(reader);
  if (!reader.is("run.memory", "auto")) run.memory_bytes = read_memory(reader);
  run.trace = read_trace(reader);
  run.disturbance = read_disturbance(reader);
  return run;
}

/// An option that adds a definition which nothing uses is a misspelling, and would change nothing.
void refuse_idle_definitions(const CaseFile& file) {
  std::vector<std::string> names;
  for (const Entry& entry : file.section("define")) {
    if (!entry.added) names.push_back(entry.key);
  }
  for (const Entry& entry : file.section("define")) {
    const auto uses_it = [&](const Entry& other) { return mentions(other.value, entry.name()); };
    if (entry.added && std::ranges::none_of(file.entries(), uses_it))
      entry.fail("no formula uses this name. " + suggestion(entry.key, names));
  }
}

}  // namespace

const Entry* Settings::find(const std::string& key) const {
  const auto place = places.find(key);
  return place == places.end() ? nullptr : &resolved[place->second];
}

Settings read_settings(const CaseFile& file, const Catalogue& catalogue) {
  Reader reader(file, catalogue.keys);
  Settings settings;
  settings.name = file.name();
  for (const MakePackage make : catalogue.packages) settings.packages.push_back(make());
  read_problem(reader, catalogue, settings);
  refuse_idle_definitions(file);
  settings.scheme = read_scheme(reader, *settings.physics, settings.problem);

  settings.time = read_time(reader);
  settings.scheme.subcells = read_subcells(reader, settings);

  read_output(reader, settings);
  for (const auto& package : settings.packages) package->read_rest(reader, settings);
  settings.run = read_run(reader, catalogue, settings.time.rule);
  settings.resolved = reader.resolved();
  for (int i = 0; const Entry& entry : settings.resolved) settings.places.emplace(entry.key, i++);
  settings.doubts = reader.doubts();
  return settings;
}

}  // namespace tacet
