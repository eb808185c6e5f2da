#include "simulation/warnings.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "adaptation/indicator.hpp"
#include "adaptation/probe.hpp"
#include "parallel/ranks.hpp"
#include "pde/interfaces.hpp"

namespace tacet {
namespace {

bool grows_weakly(const SchemeOptions& scheme) {
  return scheme.method == Method::ader_dg && scheme.ader.degree >= 4 &&
         (scheme.ader.time_order != 3 || scheme.ader.predictor == Predictor::picard);
}

std::string third_order_in_time(const SchemeOptions& scheme) {
  return fmt::format("scheme.time_order = 3{}", scheme.ader.predictor == Predictor::picard
                                                    ? " with scheme.predictor = ladder"
                                                    : "");
}

void warn_of_refinement(const Problem& problem, const Discretisation& method, const Mesh& mesh,
                        Warnings& warnings) {
  const bool has_criterion = problem.refinement.region || problem.refinement.variable >= 0;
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

/// The rates are those of a von Neumann analysis of advection.
std::int64_t steps_until_weak_growth(const Settings& settings) {
  constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();
  constexpr std::array at_full_order{4e-6, 4e-5, 8e-5, 9e-5, 5e-5, 1e-8};
  constexpr std::array at_third_order{2e-7, 4e-6, 1e-5, 1e-5, 0.0, 0.0};
  const SchemeOptions& scheme = settings.scheme;
  if (scheme.method != Method::ader_dg || scheme.ader.degree < 4) return never;
  // At third order only a wave grows that is well below the fastest. Where a scalar has one, the
  // guard of its energy speaks.
  const double per_step = grows_weakly(scheme) ? at_full_order.at(scheme.ader.degree - 4)
                          : settings.physics->variables() > 1
                              ? at_third_order.at(scheme.ader.degree - 4)
                              : 0;
  const auto reflects = [&](int side) {
    const Boundary& boundary = settings.problem.boundaries[side];
    return boundary.varying || (boundary.kind != BoundaryKind::outflow &&
                                settings.problem.states_of(boundary.kind) == nullptr);
  };
  for (int axis = 0; per_step > 0 && axis < settings.problem.domain.dimension; ++axis) {
    if (reflects(2 * axis) && reflects(2 * axis + 1)) return std::llround(0.22 / per_step);
  }
  return never;
}

std::string of_weak_growth(const Settings& settings) {
  return fmt::format(
      "at degree {}, a wave that stays in the box for {} steps may grow by a quarter, and this run "
      "is longer. {}A degree of 3 or less prevents that.",
      settings.scheme.ader.degree, steps_until_weak_growth(settings),
      grows_weakly(settings.scheme)
          ? third_order_in_time(settings.scheme) + " makes it at least eight times slower. "
          : "");
}

std::string of_fixed_step(const Step& step, double admissible) {
  return fmt::format(
      "at t = {:g}, time.step is {:.3g} times the admissible step, and the result may be unstable. "
      "Give {:.3g} or less, or use time.rule = creeping.",
      step.time, step.dt / admissible, 0.995 * admissible);
}

std::string of_long_step(const Step& step) {
  return fmt::format(
      "at t = {:g}, even a step of {:.3g} was too long for the waves that it made, and the result "
      "may be wrong. Check the formulas of the boundaries and sources at that time.",
      step.time, step.dt);
}

std::string advice_on_failure(const Settings& settings) {
  const SchemeOptions& scheme = settings.scheme;
  if (settings.time.rule == StepRule::fixed) return "Lower time.step, or use time.rule = creeping.";
  if (settings.time.cfl > 0.9) return "Lower time.cfl to 0.9 or less.";
  for (const auto& package : settings.packages) {
    if (std::string advice = package->advice_on_failure(settings); !advice.empty()) return advice;
  }
  if (settings.physics->traits().linear && grows_weakly(scheme))
    return fmt::format("Set {}, or lower time.cfl.", third_order_in_time(scheme));
  if (!scheme.has_volumes()) {
    return "If the solution has shocks or steep fronts, set scheme.limiter = on. Otherwise lower "
           "time.cfl.";
  }
  return "Lower time.cfl, and check the formulas of the boundaries and sources at that place.";
}

void warn_of_case(const Settings& settings, const Discretisation& method, const Mesh& mesh,
                  Warnings& warnings) {
  const Problem& problem = settings.problem;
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
  if ((!problem.is_forced() && !problem.boundaries_move) || time.end == 0) return {};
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
    for (const auto& package : settings.packages) package->add_to_scan(scan);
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

}  // namespace tacet
