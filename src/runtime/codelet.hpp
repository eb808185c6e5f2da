// A codelet is a plain function, and its parameters are its declaration: it gets a view of each
// kind of data that it names, built from the buffers that it is handed, and can reach no other.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>
#include <type_traits>

#include "runtime/task.hpp"
#include "state/borders.hpp"
#include "state/patches.hpp"
#include "state/prediction.hpp"

namespace tacet {

/// One parameter of a codelet. Of the data on borders, a task reads the neighbours' and modifies
/// its own cluster's.
struct Claim {
  Data data;
  bool modifies;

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

  /// What its tasks tell their neighbours.
  [[nodiscard]] std::optional<Data> sends() const {
    const auto found = std::ranges::find_if(
        claims, [](const Claim& claim) { return claim.on_borders() && claim.modifies; });
    return found != claims.end() ? std::optional(found->data) : std::nullopt;
  }
};

namespace detail {

/// The argument for a parameter `View&`, `const View&`, or a pointer for data that may be absent.
template <class Parameter>
class Argument {
  using Target = std::remove_pointer_t<std::remove_reference_t<Parameter>>;
  using View = std::remove_const_t<Target>;
  static constexpr bool is_block = std::is_constructible_v<View, Carver&, const Context&>;
  static constexpr bool is_border =
      std::is_constructible_v<View, Buffers, const Context&, const Step&>;
  static_assert(std::is_const_v<Target>
                    ? !std::is_same_v<View, HullsOut> && !std::is_same_v<View, VerdictsOut>
                    : !std::is_same_v<View, HullsIn> && !std::is_same_v<View, VerdictsIn>,
                "what comes in from the neighbours is const, and what goes out is not");

 public:
  static constexpr Claim claim{View::data, !std::is_const_v<Target>};

  /// Takes its buffers from the front.
  Argument(const Context& context, const Task& task, Buffers& buffers)
      : held_(view_of(context, task, buffers.first(claim.buffers(context, task)))) {
    buffers = buffers.subspan(claim.buffers(context, task));
  }

  Parameter get() {
    if constexpr (is_block || is_border || std::is_pointer_v<Parameter>) {
      return held_;
    } else {
      return *held_;
    }
  }

 private:
  using Held = std::conditional_t<is_block || is_border, View, View*>;

  static Held view_of([[maybe_unused]] const Context& context, [[maybe_unused]] const Task& task,
                      Buffers own) {
    if constexpr (is_block) {
      Carver block(own[0]);
      return View(block, context);
    } else if constexpr (is_border) {
      return View(own, context, claim.step_of(task));
    } else {
      return own.empty() ? nullptr : static_cast<View*>(own[0]);
    }
  }

  Held held_;
};

template <auto Function>
struct Adapter;

template <class... Parameters, double (*Function)(const Context&, const Task&, Parameters...)>
struct Adapter<Function> {
  static constexpr std::array claims{Argument<Parameters>::claim...};

  static double run(const Context& context, const Task& task, Buffers buffers) {
    std::tuple<Argument<Parameters>...> arguments{Argument<Parameters>(context, task, buffers)...};
    return std::apply([&](auto&... each) { return Function(context, task, each.get()...); },
                      arguments);
  }
};

}  // namespace detail

template <auto Function>
constexpr Codelet codelet_of(const char* name, int priority) {
  return {name, priority, detail::Adapter<Function>::claims, detail::Adapter<Function>::run};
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
