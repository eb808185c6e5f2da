#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "scheme/indicator.hpp"
#include "scheme/limiter.hpp"
#include "scheme/tasks.hpp"

namespace tacet {

/// The data of a cluster that tasks are ordered by. Each has a handle.
enum class Data {
  solution,
  update,
  hull,      ///< With the fluxes that are made from it.
  faces,     ///< The hull on the borders, as the clusters of this rank read it.
  halo,      ///< The limiter's subcell hull.
  outgoing,  ///< The hull on one border with another rank,
  incoming,  ///< and that rank's.
};

struct DataId {
  int cluster;
  Data data;
  int parity = 0;
  int border = 0;

  friend auto operator<=>(const DataId&, const DataId&) = default;
};

enum class Mode { read, write, modify };

struct Access {
  DataId id;
  Mode mode;
};

struct Task {
  int cluster = 0;
  Step step{};
  std::optional<Step> next{};  ///< For a fused task: the step to predict.
};

/// Collects what one task touches.
class Accesses {
 public:
  Accesses(const Mesh& mesh, int cluster, std::vector<Access>& list);

  void own(Data data, Mode mode) { list_.push_back({{index_, data}, mode}); }
  void write_faces(const Step& step);
  void read_neighbours_faces(const Step& step);
  void read_neighbours_halos();

 private:
  const Cluster& cluster_;
  int index_;
  std::vector<Access>& list_;
};

/// Lends buffers from `predict` to `extrapolate`. The last one back, still in the cache, goes out
/// first, so a scheduler that honours priorities needs one a worker.
class Predictions {
 public:
  void resize(int clusters) { lent_.resize(clusters); }
  Prediction& lend(int cluster);
  [[nodiscard]] Prediction& lent(int cluster) const { return *lent_[cluster]; }
  void take_back(int cluster);

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<Prediction>> free_;
  std::vector<std::unique_ptr<Prediction>> lent_;
};

/// What tasks work on.
struct Workplace {
  Scheme& scheme;
  Predictions predictions{};
  std::optional<Limiter> limiter{};
  std::optional<Indicator> indicator{};
};

/// A kind of task. The runtime gives each a performance model under its name.
struct Codelet {
  const char* name;
  /// Later tasks of a cluster go first, so that a worker stays with the data that it has cached.
  int priority;
  void (*declare)(Accesses& accesses, const Task& task);
  /// Returns the operations that it did.
  double (*run)(Workplace& place, const Task& task);
};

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

// The limiter's, and the refinement criterion.
extern const Codelet project_halo;
extern const Codelet finite_volumes;
extern const Codelet reconstruct;
extern const Codelet indicate;

}  // namespace codelets
}  // namespace tacet
