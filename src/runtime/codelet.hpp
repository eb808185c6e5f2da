// A codelet is a plain function, and its parameters are its declaration: it gets a view of each
// kind of data that it names, built from the buffers that it is handed, and can reach no other.
#pragma once

#include <tuple>

#include "runtime/task.hpp"
#include "state/borders.hpp"
#include "state/patches.hpp"

namespace tacet {

class DeviceTask;

/// One parameter of a codelet. Of the data on borders, a task reads the neighbours' and modifies
/// its own cluster's.
struct Claim {
  Data data;
  bool modifies;
  bool overwrites = false;  ///< It reads nothing of what they held.

  [[nodiscard]] bool on_borders() const {
    return data == Data::border_hulls || data == Data::verdicts;
  }

  /// The step that a task's data on borders are of.
  [[nodiscard]] const Step& step_of(const Task& task) const {
    return data == Data::border_hulls && modifies && task.predicted ? *task.predicted : task.step;
  }

  /// How many buffers it stands for. Data that the run or the task has no use for have none.
  [[nodiscard]] int buffers(const Context& context, const Task& task) const {
    if ((data == Data::patches || data == Data::verdicts) && !context.limiting()) return 0;
    if (data == Data::border_hulls && modifies && !task.predicted) return 0;
    if (!on_borders()) return 1;
    const Cluster& cluster = context.cluster;
    const int unheard = modifies ? cluster.channels_to_faster : cluster.borders_to_slower;
    return (modifies ? count(cluster.channels) : count(cluster.borders)) -
           (data == Data::verdicts ? unheard : 0);
  }
};

/// A kind of task. The runtime gives each a performance model under its name.
struct Codelet {
  const char* name;
  /// Later tasks of a cluster go first, so that a worker stays with the data that it has cached.
  int priority;
  std::span<const Claim> claims;
  /// Takes the buffers of all claims in order, and returns the operations that it did.
  double (*run)(const Context& context, const Task& task, Buffers buffers);
  /// The same on a device, with the same claims. Null if only the CPU has it.
  using OnDevice = void (*)(const Context& context, const Task& task, DeviceTask& device);
  OnDevice on_device;

  [[nodiscard]] bool modifies(Data data) const {
    return std::ranges::any_of(
        claims, [=](const Claim& claim) { return claim.data == data && claim.modifies; });
  }

  /// What its tasks tell their neighbours.
  [[nodiscard]] std::optional<Data> sends() const {
    const auto found = std::ranges::find_if(
        claims, [](const Claim& claim) { return claim.on_borders() && claim.modifies; });
    return found != claims.end() ? std::optional(found->data) : std::nullopt;
  }
};

namespace detail {

/// The view for a parameter `View&` or `const View&`.
template <class Parameter>
struct Argument {
  using View = std::remove_cvref_t<Parameter>;
  static constexpr bool modifies = !std::is_const_v<std::remove_reference_t<Parameter>>;
  static constexpr bool overwrites = requires { View::is_overwritten; };
  static constexpr Claim claim{View::data, modifies, overwrites};
  static_assert(modifies ? !std::is_same_v<View, HullsIn> && !std::is_same_v<View, VerdictsIn>
                         : !std::is_same_v<View, HullsOut> && !std::is_same_v<View, VerdictsOut>,
                "what comes in from the neighbours is const, and what goes out is not");

  /// Takes its buffers from the front.
  static View take(const Context& context, const Task& task, Buffers& buffers) {
    const Buffers own = buffers.first(claim.buffers(context, task));
    buffers = buffers.subspan(own.size());
    if constexpr (std::is_constructible_v<View, Carver&, const Context&>) {
      Carver block(own.empty() ? nullptr : own[0]);
      return View(block, context);
    } else {
      return View(own, context, claim.step_of(task));
    }
  }
};

template <auto Function>
struct Adapter;

template <class... Parameters, double (*Function)(const Context&, const Task&, Parameters...)>
struct Adapter<Function> {
  static constexpr std::array claims{Argument<Parameters>::claim...};

  static double run(const Context& context, const Task& task, Buffers buffers) {
    std::tuple views{Argument<Parameters>::take(context, task, buffers)...};
    return std::apply([&](auto&... each) { return Function(context, task, each...); }, views);
  }
};

}  // namespace detail

template <auto Function>
constexpr Codelet codelet_of(const char* name, int priority,
                             Codelet::OnDevice on_device = nullptr) {
  return {name, priority, detail::Adapter<Function>::claims, detail::Adapter<Function>::run,
          on_device};
}

namespace codelets {

// The paper's five tasks.
extern const Codelet predict;
extern const Codelet extrapolate;
extern const Codelet solve_riemann;
extern const Codelet integrate_face;
extern const Codelet update;

// Fusions of them.
extern const Codelet predictor;
extern const Codelet corrector;
extern const Codelet correct_and_predict;

// The limiter's, and the two halves of a fused step that has it.
extern const Codelet finite_volumes;
extern const Codelet check_and_predict;
extern const Codelet limit_and_predict;

// The refinement criterion.
extern const Codelet indicate;

}  // namespace codelets
}  // namespace tacet
