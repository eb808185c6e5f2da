#pragma once

#include "devices/device.hpp"
#include "state/borders.hpp"
#include "state/patches.hpp"

namespace tacet {

/// What the tasks in `src/tasks` compute, on a device. The calls only add to its queue.
///
/// Judging cells and summing a cluster up are left to the thread that drives the device. It reads
/// the few rows that they need into the arrays at home, which are out of date anyway.
class DeviceTask {
 public:
  /// Those that the task has no claim to are null.
  struct Memory {
    std::array<opencl::Memory, static_cast<int>(Data::border_hulls)> of_cluster{};  ///< By `Data`.
    std::vector<opencl::Memory> borders;
    std::vector<opencl::Memory> channels;
  };

  /// The cluster's blocks. The patches and verdicts are only there.
  struct Home {
    void* solution;
    void* update;
    void* hull;
    void* patches;
    std::vector<void*> verdicts{};
  };

  DeviceTask(Device& device, const Context& context, Memory memory, Home home);

  void predict(const Step& step);
  void extrapolate();
  /// Both at once: on all cells, or on those that are wanted.
  void predict_and_extrapolate(const Step& step,
                               const std::function<bool(int cell)>& is_wanted = {});
  /// With the halves for faster neighbours.
  void publish(const Step& predicted);

  void solve_riemann(const Step& step);
  void integrate_face(const Step& step);
  /// With `close_update`.
  void take_update(const Step& step);
  /// Without the limiter: all from `integrate_face` to `extrapolate`, a batch at a time.
  void correct_and_predict(const Step& step, const std::optional<Step>& predicted);
  void close_step(const Step& step);

  [[nodiscard]] const Patches& patches() const { return patches_; }

  struct Work {
    double flops = 0;
    std::size_t bytes_read = 0;
  };
  Work finish();

 private:
  /// As in kernels/cells.cl.
  enum Part {
    integrates = 1,
    surveys = 2,
    takes = 4,
    predicts = 8,
    extrapolates = 16,
    only_faces = 32
  };

  [[nodiscard]] opencl::Memory memory(Data data) const {
    return memory_.of_cluster[static_cast<int>(data)];
  }
  void advance(int parts, double dt, double predicted_dt, const std::vector<int>* cells = nullptr,
               opencl::Memory faces = nullptr);
  void on_hanging_sides(const char* kernel, const std::vector<int>* cells);
  opencl::Memory listed(std::vector<int> numbers);
  void judge_cells();

  void fetch(Data data, const double* first, const double* last);
  void fetch_rows(Data data, const Rows& rows, std::span<const int> cells);
  void fetch_surveys();

  Device& device_;
  const Context& context_;
  const Device::Plan& plan_;
  Memory memory_;
  Home home_;
  Solution solution_;
  Update update_;
  Hull hull_;
  Patches patches_;
  Offsets at_;
  std::vector<std::vector<int>> lists_;  ///< The queue may read them until `finish`.
  Work work_;
};

}  // namespace tacet
