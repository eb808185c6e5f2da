#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "parallel/placement.hpp"
#include "runtime/journal.hpp"

namespace tacet {

struct EngineSetup {
  Scheme& scheme;
  Journal& journal;
  const Placement& placement;
  std::string scheduler;
};

/// An order in which to run the tasks. It decides when and where a kernel runs, and nothing else.
/// All ranks make the same calls.
class Engine {
 public:
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// Returns once this rank's cells have taken `step`. The predictor of `guess`, the likely next
  /// step, may have run, or still be running.
  virtual void advance(const Step& step, const std::optional<Step>& guess) = 0;

  /// Says that the next step is certain, and that the mesh stays as it is.
  virtual void look_ahead(const Step& /*step*/) {}

  /// Redoes the step of the troubled cells.
  void limit(const Step& step);

  /// Evaluates the refinement criterion before a step.
  std::vector<Wish> indicate(const Step& step);

  /// Ends all work in the background, as a change of the mesh requires.
  virtual void drain() = 0;
  virtual void mesh_changed();

  [[nodiscard]] std::int64_t reruns() const { return reruns_; }

 protected:
  explicit Engine(const EngineSetup& setup);

  /// Starts a task on each cluster, and waits for those that were started so.
  virtual void launch(const Codelet& codelet, std::span<const int> clusters, const Step& step) = 0;
  virtual void wait() = 0;

  /// The clusters that still lack a prediction for `step`: all at the start and after a wrong
  /// guess, or those that the limiter changed. Nothing at all if that is so on every rank.
  std::optional<std::vector<int>> take_unpredicted(const Step& step);

  /// Notes that the predictor of all clusters has been started.
  void anticipate(const std::optional<Step>& guess) { predicted_ = guess; }

  /// Along the curve, but those first that other ranks wait for.
  [[nodiscard]] const std::vector<int>& all_clusters() const { return order_; }
  [[nodiscard]] const Mesh& mesh() const { return place_.scheme.mesh(); }
  Workplace& workplace() { return place_; }
  Journal& journal() { return journal_; }

 private:
  void put_borders_first(std::vector<int>& clusters) const;

  Workplace place_;
  Journal& journal_;
  std::vector<int> order_;
  std::optional<Step> predicted_;
  std::optional<std::vector<int>> limited_;
  std::int64_t reruns_ = 0;
};

struct EngineEntry {
  const char* name;
  const char* summary;
  bool uses_starpu;
  bool must_guess;  ///< It predicts before dT_adm is known, and so cannot follow `strict`.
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
