#pragma once

#include "devices/choice.hpp"
#include "io/checkpoint.hpp"
#include "io/trace/replay.hpp"
#include "parallel/threads.hpp"
#include "simulation/task_size.hpp"
#include "simulation/warnings.hpp"
#include "stepping/window.hpp"

namespace tacet {

/// The names that cases may use. The program's own equations win over those of the packages.
/// All ranks call this.
Catalogue make_catalogue(const std::vector<MakePackage>& packages,
                         std::vector<EquationEntry> equations = {});

/// What the engine of a case asks for.
WorkerRequest workers_for(const Settings& settings);

/// Builds a run's mesh and state, and refuses those that cannot fit in memory before it does.
/// All ranks make every call.
class Setup {
 public:
  /// Without `workers`, the rank gets those that suit its engine.
  explicit Setup(const Settings& settings, const std::optional<WorkerRequest>& workers = {},
                 const std::optional<Machine>& tasks_for = {}, CellTimes* cell_times = nullptr,
                 const Checkpoint* restart = nullptr);

  [[nodiscard]] const Placement& placement() const { return placement_; }
  [[nodiscard]] const Discretisation& method() const { return method_; }
  [[nodiscard]] const DeviceChoice& devices() const { return devices_; }

  [[nodiscard]] Scheme from_initial_data() const;
  [[nodiscard]] Scheme from_checkpoint(Checkpoint& checkpoint) const;

  struct Outlook {
    std::int64_t cells;   ///< Of all ranks.
    double local_saving;  ///< As in `ClassPlan`.
  };
  /// It holds the solution only if the mesh depends on it.
  [[nodiscard]] Outlook check_initial_data(Warnings& warnings) const;

  /// For a rank with this many cells, and some of them limited.
  [[nodiscard]] double bytes_needed(double cells, double limited = 0) const;
  [[nodiscard]] double bytes_allowed() const { return bytes_allowed_; }

  /// "about 3 GB per rank, and the limit is 2 GB".
  [[nodiscard]] std::string shortage(double bytes) const;

 private:
  [[nodiscard]] Mesh mesh_of(const Spacetree& tree, const std::vector<Cell>& leaves,
                             const Classes& classes = {}) const;
  [[nodiscard]] Windows windows() const { return {settings_.problem, method_, settings_.time}; }
  [[nodiscard]] double seconds_per_cell() const;
  [[nodiscard]] Mesh initial_mesh() const;
  [[nodiscard]] double guess_cells() const;
  void admit(double cells_a_rank, const std::string& key) const;
  void change_levels(Scheme& scheme, double time) const;
  void adapt_to_initial_data(Scheme& scheme) const;
  void initialise_clusters(Scheme& scheme, const std::vector<int>& clusters) const;

  const Settings& settings_;
  bool uses_starpu_;
  Discretisation method_;
  DeviceChoice devices_;
  Placement placement_;
  Threads threads_;
  Spacetree tree_;
  TaskCosts costs_;
  std::optional<Machine> tasks_for_;
  CellTimes* cell_times_;
  double bytes_allowed_;
};

}  // namespace tacet
