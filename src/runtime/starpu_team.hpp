#pragma once

#include <condition_variable>
#include <thread>

#include "parallel/placement.hpp"
#include "runtime/alarms.hpp"
#include "runtime/baton.hpp"

namespace tacet {

/// StarPU's workers as the team. Each core has one thread that runs, so none needs to back off.
///
/// The main thread is worker 0, and runs tasks while it waits. On ranks without a spare core,
/// StarPU-MPI's thread is worker 0 instead, and takes turns with the main thread. On request, all
/// workers are threads of StarPU, and the main thread is one more, which alone submits.
class StarpuTeam final : public team::Workers {
 public:
  enum FirstWorker { main_thread, mpi_thread, starpu_thread };

  /// StarPU must have started, and must end before this does.
  StarpuTeam(const Placement& placement, FirstWorker first_worker);

  /// Lets go of the workers, so that StarPU can end.
  void dismiss();

  void share(team::Loop& loop, team::Priority priority) override;
  void wait_until(const team::Condition& done) override;

  /// Any thread counts tasks and messages in and out. StarPU's own waits would not run worker 0.
  void add_pending(int number = 1);
  void remove_pending();
  [[nodiscard]] bool has_pending() const { return pending_ > 0; }

  /// For a message with a latency. A worker does it between two tasks.
  void do_at(double time, std::function<void()> action) { alarms_.add(time, std::move(action)); }

 private:
  void bind_once();
  void between_tasks();
  void on_thread_of_device();
  void when_idle();
  bool help();
  void sleep_until_needed();
  void wake_sleepers();

  const Placement& placement_;
  FirstWorker first_worker_;
  std::thread::id main_thread_ = std::this_thread::get_id();
  std::optional<int> progression_hook_;
  std::atomic<int> bound_ = 0;  ///< Of StarPU's threads.
  int idle_hook_;
  Baton baton_;
  Alarms alarms_;

  std::atomic<team::Loop*> loop_ = nullptr;
  std::atomic<team::Priority> priority_{};
  std::atomic<int> helpers_ = 0;
  alignas(64) std::atomic<int> pending_ = 0;  // each task changes it, and reads the above
  std::atomic<int> sleepers_ = 0;
  std::mutex mutex_;
  std::condition_variable needed_;
};

}  // namespace tacet
