#include "simulation/warnings.hpp"

#include "adaptation/probe.hpp"
#include "adaptation/remesh.hpp"
#include "engines/engine.hpp"
#include "parallel/sum_by_name.hpp"
#include "pde/interfaces.hpp"
#include "runtime/starpu_environment.hpp"

namespace tacet {
namespace {

void warn_of_refinement(const Problem& problem, const Discretisation& method, const Mesh& mesh,
                        Warnings& warnings) {
  const bool has_criterion = problem.refinement.region || problem.refinement.follows_solution();
  const int levels = problem.domain.levels;
  if (levels == 0 && has_criterion) warnings.add("nothing is refined, as refine.levels is 0.");
  if (levels > 0 && !has_criterion && !adapts(problem, method)) {
    warnings.add("nothing is refined, as there is no refine.region and no refine.variable.");
    return;
  }
  if (const int probed = probed_levels(mesh.tree());
      probed < levels && (problem.initial_varies || problem.refinement.region)) {
    warnings.add(
        fmt::format("the initial data and refine.region were searched down to level {} of {}, and "
                    "a feature smaller than a cell of that level may be missed. Cover such a "
                    "feature with a refine.region of that size.",
                    probed, levels));
  }
  if (adapts(problem, method)) return;
  if (const auto place = Probe(problem, method).lost_feature(mesh)) {
    warnings.add(
        fmt::format("the initial data have a feature near ({:g}) that falls between the points of "
                    "the mesh. Cover it with refine.region, or give refine.variable.",
                    fmt::join(std::span(*place).first(problem.domain.dimension), ", ")));
  }
}

}  // namespace

void warn_of_case(const Settings& settings, const Discretisation& method, const Mesh& mesh,
                  Warnings& warnings) {
  const Problem& problem = settings.problem;
  for (const std::string& doubt : settings.doubts) warnings.add(doubt);
  if (engine_named(settings.run.engine).uses_starpu) {
    for (const std::string& idle : idle_starpu_variables(settings.run.scheduling))
      warnings.add(idle);
  }
  warn_of_refinement(problem, method, mesh, warnings);
  if (const auto place =
          interface_within_a_cell(problem, method.physics(), method.kernels().basis(), mesh)) {
    warnings.add(
        fmt::format("the material jumps inside a cell near ({:g}). That is only first-order "
                    "accurate, and may shorten the steps. Choose mesh.cells so that the interface "
                    "lies on faces, or refine round it.",
                    fmt::join(std::span(*place).first(problem.domain.dimension), ", ")));
  }

  for (const auto& package : settings.packages) package->warn(settings, method, mesh, warnings);
  if (settings.time.cfl > 1 && settings.time.rule != StepRule::fixed)
    warnings.add(
        "time.cfl is above the stability limit, and the result may be unstable. Give 0.9 or less.");
}

StepCaps caps_for(const Settings& settings, Warnings& warnings) {
  const Problem& problem = settings.problem;
  const TimeOptions& time = settings.time;
  if ((!problem.is_forced() && !problem.boundaries_move && !problem.rates_move) || time.end == 0)
    return {};
  const bool user_bounds_steps = std::isfinite(time.max_step) || time.rule == StepRule::fixed;
  if (!std::isfinite(time.end)) {
    if (!user_bounds_steps) {
      warnings.add(
          "without time.end, formulas in t cannot be scanned, and a step may pass over what they "
          "do. Give time.end or time.max_step.");
    }
    return {};
  }
  Scan scan(time.end);
  ranks::agree([&] {
    for (const auto& package : settings.packages) package->add_to_scan(settings, scan);
    scan.add_boundaries(problem, *settings.physics);
  });
  for (const auto& [origin, is_heard] : scan.is_heard) {
    if (is_heard || user_bounds_steps) continue;
    warnings.add(
        fmt::format("{}: this is 0 at all of {} times up to time.end. If it has a shorter burst, "
                    "give a time.max_step that resolves it.",
                    origin, scan_intervals + 1));
  }
  if (time.rule == StepRule::fixed &&
      4 * scan.caps.shortest() < std::min(time.step, time.max_step)) {
    warnings.add(
        fmt::format("a source or boundary changes within {:.3g}, which time.step does not resolve. "
                    "Use time.rule = creeping.",
                    scan.caps.shortest()));
  }
  return scan.caps;
}

void warn_of_policy(const Scheduling& scheduling, const PolicyInForce& policy, bool with_note,
                    Warnings& warnings) {
  if (!scheduling.library.empty() &&
      std::ranges::count(policies(), scheduling.policy, &Policy::name) > 0) {
    warnings.add(fmt::format("{} is the policy in {}, and not StarPU's own. Give it another name.",
                             scheduling.policy, scheduling.library));
  }
  const std::string range = policy.takes_priorities()
                                ? fmt::format("takes priorities from {} to {} only",
                                              policy.lowest_priority, policy.highest_priority)
                                : "declares no range of priorities, and so gets none";
  const auto is_outside = [&](const auto& given) {
    return !policy.takes_priorities() || given.second < policy.lowest_priority ||
           given.second > policy.highest_priority;
  };
  if (std::ranges::any_of(scheduling.priorities, is_outside)) {
    warnings.add(
        fmt::format("[priority] cannot be followed, as {} {}. STARPU_MIN_PRIO and "
                    "STARPU_MAX_PRIO set another range.",
                    policy.name, range));
  } else if (with_note && policy.highest_priority < 6) {
    tell(fmt::format("note: {} {}.", policy.name, range));
  }
}

void warn_of_idle_devices(const Settings& settings, const DeviceChoice& devices, bool runs_alone,
                          Warnings& warnings) {
  if (!devices.why_none().empty()) {
    warnings.add(fmt::format("run.devices has no effect, as {}. All tasks run on the CPU.",
                             devices.why_none()));
  } else if (settings.run.devices.number > devices.size() && runs_alone) {
    warnings.add(fmt::format("run.devices has no effect on {}. Use starpu or starpu-fused.",
                             settings.run.engine));
  }
  if (settings.run.disturbance.slowdown > 1 && settings.run.devices.number == 0 && runs_alone)
    warnings.add("disturb.slowdown has no effect without devices. Give run.devices.");
}

void warn_of_obstacles(const DeviceChoice& devices, const Scheme& scheme, bool with_note,
                       Warnings& warnings) {
  if (devices.size() == 0) return;
  std::map<std::string, std::int64_t> kept;
  for (int c = 0; c < scheme.clusters(); ++c) {
    if (const char* obstacle = devices.obstacle_in(scheme.context(c))) ++kept[obstacle];
  }
  const std::int64_t all = ranks::sum<std::int64_t>(scheme.clusters());
  std::int64_t sum = 0;
  std::vector<std::string> parts;
  for (const auto& [obstacle, clusters] : ranks::sum_by_name(kept)) {
    sum += clusters;
    parts.push_back(fmt::format("{} for {}", clusters, obstacle));
  }
  if (sum == all) {
    warnings.add(
        fmt::format("no cluster of the first mesh can go to a device. They stay on the CPU: {}. A "
                    "smaller run.cells_per_task may free some.",
                    fmt::join(parts, ", ")));
  } else if (sum > 0 && with_note) {
    tell(fmt::format("note: of {} clusters, some stay on the CPU: {}.", all,
                     fmt::join(parts, ", ")));
  }
}

void warn_of_idle_priorities(const Settings& settings, const Summary& summary, bool runs_alone,
                             Warnings& warnings) {
  const auto& given = settings.run.scheduling.priorities;
  if (given.empty() || summary.tasks.empty()) return;
  std::vector<std::string> kinds;
  for (const auto& [kind, total] : summary.tasks) {
    if (summary.policy && given.contains(kind)) return;
    kinds.push_back(kind);
  }
  if (summary.policy) {
    warnings.add(fmt::format("[priority] had no effect on {}. Name one of the tasks it ran: {}.",
                             settings.run.engine, fmt::join(kinds, ", ")));
  } else if (runs_alone) {
    warnings.add(fmt::format("[priority] has no effect on {}. Use starpu or starpu-fused.",
                             settings.run.engine));
  }
}

}  // namespace tacet
