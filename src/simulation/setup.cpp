#include "simulation/setup.hpp"

#include "adaptation/probe.hpp"
#include "engines/graph_engine.hpp"
#include "parallel/memory.hpp"
#include "runtime/runtime.hpp"
#include "state/initial.hpp"
#include "stepping/local_steps.hpp"
#include "stepping/stepper.hpp"

namespace tacet {
namespace {

Model model_of(const Settings& settings) {
  Model model{settings.make_equation(settings.constants)};
  for (const auto& package : settings.packages) package->extend_model(settings, model);
  for (const auto& package : settings.packages) package->add_terms(settings, model);
  return model;
}

DeviceChoice devices_for(const Settings& settings, const Discretisation& method) {
  const bool has_scheduler = engine_named(settings.run.engine).uses_starpu;
  std::optional<DeviceChoice> choice;
  ranks::agree([&] {
    try {
      choice.emplace(has_scheduler ? settings.run.devices : DeviceOptions(), settings.problem,
                     method);
    } catch (const NoDevice& error) {
      settings.find("run.devices")->fail(error.what());
    }
  });
  return std::move(*choice);
}

WorkerRequest with_devices(WorkerRequest request, const DeviceChoice& devices) {
  request.devices = devices.size();
  return request;
}

double memory_of_a_rank(const Settings& settings, const Placement& placement) {
  const double own =
      settings.run.memory_bytes > 0
          ? settings.run.memory_bytes
          : std::min(host_memory_limit() / placement.ranks_on_host(), process_memory_limit());
  return ranks::min(own);
}

/// The same on all ranks, so that all come to the same estimates. The time of a cell is a typical
/// one, as whether a case fits in memory must not depend on a clock.
TaskCosts costs_of(const Settings& settings, const Discretisation& method,
                   const Placement& placement) {
  const EngineEntry& engine = engine_named(settings.run.engine);
  const int for_limiter = method.limiter() != nullptr ? 1 : 0;
  const int values = method.kernels().sizes().volume;
  return {.workers = ranks::max(placement.workers()) + placement.devices(),
          .ranks = ranks::size(),
          .has_devices = placement.devices() > 0,
          .is_graph = engine.uses_starpu,
          .mesh_is_fixed = !adapts(settings.problem, method),
          .tasks = engine.tasks + for_limiter,
          .exchanges = 1 + for_limiter,
          .bytes_per_cell = 1.0 * sizeof(double) * values,
          .seconds_per_cell = 1e-8 * values};
}

/// What `predict` hands to `extrapolate` piles up, unless that is sure to run first.
bool may_hold_all_predictions(const Settings& settings) {
  const Scheduling& scheduling = settings.run.scheduling;
  const bool keeps_order = (scheduling.policy == "lws" || scheduling.policy == "prio") &&
                           scheduling.library.empty() && scheduling.priorities.empty();
  return settings.run.engine == starpu_engine.name && !keeps_order;
}

int samples_of_region(const Spacetree& tree) {
  return std::max(729, power(tree.children(), probed_levels(tree)));
}

}  // namespace

Catalogue make_catalogue(const std::vector<MakePackage>& packages,
                         std::vector<EquationEntry> equations) {
  for (const MakePackage make : packages)
    std::ranges::copy(make()->equations(), std::back_inserter(equations));
  Catalogue catalogue{.packages = packages,
                      .equations = std::move(equations),
                      .keys = keys_with(packages),
                      .engines = {},
                      .task_kinds = GraphEngine::task_kinds(),
                      .scheduler_variable = ranks::variable_of_root("STARPU_SCHED"),
                      .library_variable = ranks::variable_of_root("STARPU_SCHED_LIB")};
  for (const EngineEntry& engine : all_engines())
    catalogue.engines.push_back({engine.name, engine.must_guess, engine.is_explicit});
  return catalogue;
}

WorkerRequest workers_for(const Settings& settings) {
  const bool starpu = engine_named(settings.run.engine).uses_starpu;
  return {settings.run.workers, starpu ? Runtime::most_workers() : 0, !starpu};
}

Setup::Setup(const Settings& settings, const std::optional<WorkerRequest>& workers,
             const std::optional<Machine>& tasks_for, CellTimes* cell_times,
             const Checkpoint* restart)
    : settings_(settings),
      uses_starpu_(engine_named(settings.run.engine).uses_starpu),
      method_(model_of(settings),
              restart != nullptr ? restart->scheme_for(settings) : settings.scheme),
      devices_(devices_for(settings, method_)),
      placement_(with_devices(workers.value_or(workers_for(settings)), devices_)),
      threads_(placement_),
      tree_(settings.problem.domain),
      costs_(costs_of(settings, method_, placement_)),
      tasks_for_(tasks_for),
      cell_times_(cell_times),
      bytes_allowed_(memory_of_a_rank(settings, placement_)) {
  if (uses_starpu_) refuse_starpu_variables(settings.run.scheduling);
}

double Setup::seconds_per_cell() const {
  std::string kernels = std::to_string(tree_.dimension());
  for (const Entry& entry : settings_.resolved) {
    if (entry.section() == "equation" || entry.section() == "scheme")
      kernels += entry.key + '=' + entry.value + '\n';
  }
  CellTimes none;
  double& seconds = (cell_times_ != nullptr ? *cell_times_ : none)[kernels];
  if (seconds == 0) seconds = measure_seconds_per_cell(settings_.problem, method_.kernels());
  return seconds;
}

Mesh Setup::mesh_of(const Spacetree& tree, const std::vector<Cell>& leaves,
                    const Classes& classes) const {
  const int given = settings_.run.cells_per_task;
  TaskCosts costs = costs_;
  if (tasks_for_) {
    costs.ranks = tasks_for_->ranks;
    costs.workers = tasks_for_->workers;
  }
  if (given == 0 && (costs.workers > 1 || costs.ranks > 1))
    costs.seconds_per_cell = seconds_per_cell();
  const double parts = tasks_for_ ? tasks_for_->ranks : 1;
  const auto size_for = [=](int cells) {
    const int size = given > 0 ? given : costs.cluster_size(cells / parts);
    return parts > 1 ? std::min(size, static_cast<int>(std::ceil(cells / parts))) : size;
  };
  return {tree, leaves, size_for, classes};
}

double Setup::bytes_needed(double cells, double limited) const {
  constexpr double program = 30e6;
  constexpr double plain_cluster = 2e3;
  constexpr double cluster_with_handles = 32e3;
  const int size =
      settings_.run.cells_per_task > 0 ? settings_.run.cells_per_task : costs_.cluster_size(cells);
  const Subcells* limiter = method_.limiter();
  // A limit on the address space counts the room for patches too, used or not.
  if (bytes_allowed_ == process_memory_limit()) limited = cells;
  const double subcell_bytes =  // with a copy, and another while the mesh changes
      limiter != nullptr ? 3.0 * sizeof(double) * limiter->kernels().sizes().volume : 0;
  const double copy_bytes =
      may_redo_steps(settings_.problem, method_, settings_.time, settings_.time.local) ||
              windows().may_be_too_long
          ? 1.0 * sizeof(double) * (method_.kernels().sizes().volume + 20)
          : 0;
  const double predicted = settings_.run.engine != starpu_engine.name ? 0
                           : may_hold_all_predictions(settings_)
                               ? cells
                               : std::min(cells, 2.0 * size * costs_.workers);
  const double of_window =
      1.0 * windows().longest * Tally::bytes_in_a_row(method_.physics().variables());
  const double rows = method_.auxiliary() != nullptr ? method_.auxiliary()->mean_rows() : 0;
  const double of_rows = 2.0 * sizeof(double) * rows * method_.auxiliary_row();
  double files = 0;
  for (const InputFile& file : settings_.files) files += file.bytes;
  constexpr double compiler_of_driver = 200e6;
  const double on_devices =
      devices_.are_processors()
          ? compiler_of_driver + devices_.size() * cells * method_.bytes_per_cell(size)
          : 0;
  return program + files + on_devices + limited * subcell_bytes +
         predicted * sizeof(double) * method_.kernels().sizes().prediction +
         cells * (method_.bytes_per_cell(size) + copy_bytes + of_rows +
                  (of_window + (uses_starpu_ ? cluster_with_handles : plain_cluster)) / size);
}

std::string Setup::shortage(double bytes) const {
  return fmt::format("about {} of memory{}{}, and the limit is {}", in_bytes(bytes),
                     ranks::size() > 1 ? " a rank" : "",
                     may_hold_all_predictions(settings_)
                         ? " with a prediction for each cell, which this scheduling may hold"
                         : "",
                     in_bytes(bytes_allowed_));
}

void Setup::admit(double cells_a_rank, const std::string& key) const {
  constexpr double most_cells_a_rank = 1e8;  // their slots are numbered by an int
  const bool fits = bytes_needed(cells_a_rank) <= bytes_allowed_;
  if (fits && cells_a_rank <= most_cells_a_rank) return;
  settings_.find(key)->fail(fmt::format(
      "a mesh of {:.3g} cells needs {}. Use fewer cells or levels, a lower degree, or more "
      "machines.",
      cells_a_rank * ranks::size(),
      fits ? "more ranks, as one holds at most 1e8 cells" : shortage(bytes_needed(cells_a_rank))));
}

/// From the share of some well-spread points that lie in the region. It errs on the low side.
double Setup::guess_cells() const {
  constexpr int samples = 20'000;
  const Domain& domain = tree_.domain();
  const auto base = static_cast<double>(tree_.base_cells());
  const ScalarFunction& region = settings_.problem.refinement.region;
  int inside = 0;
  for (int i = 1; region && domain.levels > 0 && i <= samples; ++i)
    inside += region(tree_.centre(tree_.finest_at(well_spread_point(domain, i))), 0) != 0 ? 1 : 0;
  const double share =
      std::max(0.0, inside - 2 * std::sqrt(inside * (1.0 - 1.0 * inside / samples))) / samples;
  return base * (1 - share + share * std::pow(tree_.children(), domain.levels));
}

Mesh Setup::initial_mesh() const {
  const std::int64_t base = tree_.base_cells();
  admit(static_cast<double>(base) / ranks::size(), "mesh.cells");
  admit(guess_cells() / ranks::size(), "refine.levels");
  const auto first_of = [&](int rank) { return base * rank / ranks::size(); };
  Mesh mesh =
      mesh_of(tree_, tree_.base_cells(first_of(ranks::rank()), first_of(ranks::rank() + 1)));
  if (const ScalarFunction& region = settings_.problem.refinement.region) {
    const int samples = samples_of_region(tree_);
    refine_where(
        mesh, [&](const Cell& cell) { return meets_region(tree_, region, cell, 0, samples); },
        [&](double cells) { admit(cells, "refine.levels"); });
  }
  return mesh;
}

void Setup::initialise_clusters(Scheme& scheme, const std::vector<int>& clusters) const {
  ranks::agree(
      [&] { team::for_each(count(clusters), [&](int i) { initialise(scheme, clusters[i]); }); });
}

Scheme Setup::from_initial_data() const {
  Scheme scheme(settings_.problem, method_, initial_mesh(), windows().longest);
  initialise_clusters(scheme, scheme.all_clusters());
  if (method_.limiter() != nullptr) {  // whether a cell is rough may depend on all others
    scheme.set_extent(ranks::reduce(scheme.tally(), [](Tally a, const Tally& b) {
                        a.add(b);
                        return a;
                      }).extent);
    std::vector<int> rough = scheme.all_clusters();
    std::erase_if(rough, [&](int c) { return scheme.solution(c).tally[0]->limited == 0; });
    initialise_clusters(scheme, rough);
  }
  if (adapts(settings_.problem, method_)) adapt_to_initial_data(scheme);
  for (const auto& term : method_.terms()) {
    if (term->start(scheme)) initialise_clusters(scheme, scheme.all_clusters());
  }
  return scheme;
}

Setup::Outlook Setup::check_initial_data(Warnings& warnings) const {
  const auto outlook_of = [&](const Mesh& mesh, CellRates of_cells) {
    ranks::agree([&] { survey_boundaries(settings_.problem, method_.kernels(), mesh, 0); });
    warn_of_case(settings_, method_, mesh, warnings);
    warn_of_idle_devices(settings_, devices_, true, warnings);
    const StepSizes sizes(settings_.time, {}, caps_for(settings_, warnings));
    return Outlook{
        ranks::sum<std::int64_t>(mesh.cells()),
        plan_local_steps(settings_.problem, method_, mesh, std::move(of_cells), sizes).saving};
  };
  if (adapts(settings_.problem, method_)) {
    const Scheme scheme = from_initial_data();
    return outlook_of(scheme.mesh(), cell_rates_of(scheme));
  }
  const Mesh mesh = initial_mesh();
  CellRates of_cells{std::vector<double>(mesh.cells()), std::vector(mesh.cells(), 1), {}};
  ranks::agree([&] {
    mesh.for_each_cluster([&](const Cluster& cluster) {
      check_initial_cells(settings_.problem, method_, tree_, cluster.cells,
                          &of_cells.rates[cluster.first]);
    });
  });
  return outlook_of(mesh, std::move(of_cells));
}

void Setup::adapt_to_initial_data(Scheme& scheme) const {
  Probe probe(settings_.problem, method_);
  for (;;) {
    team::for_each(scheme.clusters(), [&](int c) {
      Solution solution = scheme.solution(c);
      take_readings(scheme.context(c), 0, scheme.patches(c), solution);
    });
    std::vector<Wish> wishes = wishes_of(scheme);
    probe.add_wishes(scheme.mesh(), wishes);
    const Plan plan = plan_changes(scheme.mesh(), wishes, false);
    if (!plan.changes_anything) return;
    admit(plan.cells, "refine.levels");
    initialise_clusters(scheme, apply_changes(scheme, plan.changes));
    if (ranks::size() > 1) rebalance(scheme, settings_.run.partition);
  }
}

Scheme Setup::from_checkpoint(Checkpoint& checkpoint) const {
  admit(static_cast<double>(checkpoint.cells()) / ranks::size(), "mesh.cells");
  const bool changes_levels = checkpoint.asks_other_refinement(settings_);
  Domain deep_enough = tree_.domain();
  deep_enough.levels = std::max(deep_enough.levels, checkpoint.finest_level());
  Scheme scheme(settings_.problem, method_,
                mesh_of(Spacetree(deep_enough), checkpoint.leaves(), checkpoint.classes()),
                windows().longest);
  checkpoint.restore(scheme);
  const double time = checkpoint.history().clock.time;
  if (changes_levels) change_levels(scheme, time);
  if (deep_enough.levels == tree_.finest()) return scheme;
  std::vector<Cell> leaves;
  for (const Cluster& cluster : scheme.mesh().clusters())
    std::ranges::copy(cluster.cells, std::back_inserter(leaves));
  Scheme shallow(settings_.problem, method_, mesh_of(tree_, leaves), windows().longest);
  shallow.set_time(time);
  copy_cells(scheme, shallow);
  return shallow;
}

/// A mesh that adapts only loses the levels that it may not have. A fixed one becomes what a fresh
/// run would have.
void Setup::change_levels(Scheme& scheme, double time) const {
  const ScalarFunction& region = settings_.problem.refinement.region;
  const bool is_fixed = !adapts(settings_.problem, method_);
  const int samples = samples_of_region(tree_);
  const auto finest = static_cast<std::int8_t>(tree_.finest());
  apply_changes(scheme, {});  // to one class
  for (;;) {
    std::vector<Wish> wishes(scheme.mesh().cells());
    ranks::agree([&] {
      scheme.mesh().for_each_cluster([&](const Cluster& cluster) {
        for (int i = 0; i < cluster.size(); ++i) {
          Cell cell = cluster.cells[i];
          while (cell.level > finest) cell = cell.parent();
          std::int8_t& own = wishes[cluster.first + i].own;
          if (!is_fixed) own = static_cast<std::int8_t>(cell.level);
          if (is_fixed && region && meets_region(tree_, region, cell, time, samples)) own = finest;
        }
      });
    });
    const Plan plan = plan_changes(scheme.mesh(), wishes, true);
    if (!plan.changes_anything) return;
    admit(plan.cells, "refine.levels");
    apply_changes(scheme, plan.changes);
    if (ranks::size() > 1) rebalance(scheme, settings_.run.partition);
  }
}

}  // namespace tacet
