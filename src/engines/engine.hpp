#pragma once

#include "devices/choice.hpp"
#include "engines/beat.hpp"
#include "mesh/refinement.hpp"
#include "parallel/placement.hpp"
#include "runtime/journal.hpp"
#include "runtime/performance_model.hpp"
#include "runtime/policies.hpp"

namespace tacet {

struct EngineSetup {
  Scheme& scheme;
  Journal& journal;
  const Placement& placement;
  const Scheduling& scheduling;
  PerformanceModels& models;
  const DeviceChoice& devices;
  double slowdown;  ///< Of those.
};

/// An order in which to run the tasks. It decides when and where a kernel runs, and nothing else.
/// All ranks make the same calls.
class Engine {
 public:
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// Returns once this rank's cells have taken a window of rounds, limiter and all. The predictor
  /// of `guess`, the likely next round, may have run, or still be running.
  void advance(std::span<const Step> window, const std::optional<Step>& guess);

  /// Says that the next step is certain, and that the mesh stays as it is.
  virtual void look_ahead(const Step& /*step*/) {}

  /// Evaluates the refinement criterion before a step.
  std::vector<Wish> indicate(const Step& step);

  /// Ends all work in the background, as a change of the mesh requires.
  virtual void drain() = 0;
  virtual void mesh_changed();

  [[nodiscard]] std::int64_t reruns() const { return reruns_; }
  [[nodiscard]] virtual std::optional<PolicyInForce> policy() const { return std::nullopt; }

 protected:
  explicit Engine(const EngineSetup& setup);

  virtual void start_step(const Beat& beat) = 0;

  /// Starts a task on each cluster of a pass.
  virtual void start_pass(const Codelet& codelet, const Pass& pass) = 0;

  /// For all that was started, apart from predictors.
  virtual void wait() = 0;

  /// Whether the steps that start with a beat are still to be predicted, as at the start and after
  /// a wrong guess. If so, the caller must see to it.
  bool take_unpredicted(const Beat& beat);

  /// Notes that a pass has been started, with its predictors if it has any.
  void anticipate(const Pass& pass) { predicted_ = pass.of_class[0].predicted; }

  /// Whether a step is not of the window that is being taken, but its guess.
  [[nodiscard]] bool is_guess(const Step& step) const { return step.number > last_round_; }

  /// Of the fastest few classes. Within each they follow the curve, but those come first that other
  /// ranks wait for.
  [[nodiscard]] std::span<const int> clusters_of(int classes) const;
  [[nodiscard]] Beat first_beat(const Step& round) const {
    return {round, {}, 0, mesh().classes()};
  }
  [[nodiscard]] const Mesh& mesh() const { return scheme_.mesh(); }
  [[nodiscard]] bool limiting() const { return scheme_.method().limiter() != nullptr; }
  Scheme& scheme() { return scheme_; }
  Journal& journal() { return journal_; }

 private:
  Scheme& scheme_;
  Journal& journal_;
  std::vector<int> order_;
  std::optional<Step> predicted_;  ///< For class 0.
  std::int64_t last_round_ = 0;
  std::int64_t reruns_ = 0;
};

struct EngineEntry {
  const char* name;
  const char* summary;
  int tasks;  ///< For each cluster and step, without the limiter.
  bool uses_starpu;
  bool must_guess;           ///< It predicts before dT_adm is known, and so cannot follow `strict`.
  bool is_explicit = false;  ///< Its dependencies, unless the case says.
  std::unique_ptr<Engine> (*make)(const EngineSetup&);
};

extern const EngineEntry starpu_engine;
extern const EngineEntry starpu_fused_engine;
extern const EngineEntry sweeps_engine;
extern const EngineEntry shifted_engine;
extern const EngineEntry fused_engine;

template <class Kind>
std::unique_ptr<Engine> make_engine(const EngineSetup& setup) {
  return std::make_unique<Kind>(setup);
}

std::span<const EngineEntry> all_engines();
const EngineEntry& engine_named(const std::string& name);

}  // namespace tacet
