#include "runtime/device_workers.hpp"

#include <starpu.h>

#include "runtime/spot_check.hpp"
#include "support/stopwatch.hpp"

namespace tacet {
namespace {

void* command_queue_of([[maybe_unused]] int number) {
#ifdef TACET_HAS_OPENCL
  cl_command_queue queue = nullptr;
  starpu_opencl_get_queue(number, &queue);
  return queue;
#else
  return nullptr;
#endif
}

bool redoes_cells(const Codelet& codelet) {
  return std::ranges::any_of(codelet.claims, [](const Claim& claim) {
    return claim.data == Data::verdicts && !claim.modifies;
  });
}

}  // namespace

DeviceWorkers::DeviceWorkers(const DeviceChoice& choice, Scheme& scheme, double slowdown)
    : choice_(choice), scheme_(scheme), slowdown_(slowdown) {
  follow_mesh();
  ranks::agree([&] {
    for (int worker = 0; worker < choice.size(); ++worker) {
      const int number = starpu_worker_get_devid(worker);
      workers_.push_back({std::make_unique<Device>(number, command_queue_of(number), choice)});
    }
    first_ratio_ = time_trial();
  });
}

void DeviceWorkers::follow_mesh() {
  for (Worker& worker : workers_) worker.device->forget_plans();
  is_free_.resize(scheme_.clusters());
  team::for_each(scheme_.clusters(), [&](int c) {
    is_free_[c] = static_cast<char>(choice_.obstacle_in(scheme_.context(c)) == nullptr);
  });
}

/// The predictor of one cluster, whose results the first step overwrites. The first run is cold.
double DeviceWorkers::time_trial() {
  const int cluster = static_cast<int>(std::ranges::find(is_free_, 1) - is_free_.begin());
  if (cluster == scheme_.clusters()) return slowdown_;
  const Task task{cluster, {}, Step{}};
  const std::span<const Access> accesses = accesses_of(scheme_, codelets::predictor, task);
  opencl::Queue& queue = workers_[0].device->queue();
  std::vector<opencl::OwnedMemory> copies;
  std::array<std::vector<void*>, 2> buffers;
  for (const Access& access : accesses) {
    const std::span<std::byte> bytes = scheme_.memory(access.id);
    const bool stays = stays_at_home(access.id.data);
    buffers[0].push_back(bytes.data());
    buffers[1].push_back(stays ? bytes.data()
                               : copies.emplace_back(queue.allocate(bytes.size())).get());
    if (!stays && !access.overwrites) queue.write(bytes, buffers[1].back(), 0);
  }
  queue.finish();
  double ratio = 0;
  for (int trial = 0; trial < 2; ++trial) {
    const double start = now();
    codelets::predictor.run(scheme_.context(cluster), task, buffers[0]);
    const double middle = now();
    run(0, codelets::predictor, task, accesses, buffers[1]);
    ratio = (now() - middle) / (middle - start);
  }
  return ratio;
}

bool DeviceWorkers::may_run(const Codelet& codelet, const Task& task) const {
  if (codelet.on_device == nullptr || is_free_[task.cluster] == 0) return false;
  if (!redoes_cells(codelet)) return true;
  if (!scheme_.patches(task.cluster).involved().empty()) return false;
  const Context context = scheme_.context(task.cluster);
  std::vector<void*> verdicts;
  for (const Border& border : context.cluster.borders) {
    verdicts.push_back(scheme_
                           .memory({border.peer, Data::verdicts, 0,
                                    border.remote ? DataId::incoming : border.peer_channel})
                           .data());
  }
  bool is_calm = true;
  VerdictsIn(verdicts, context, task.step).for_each([&](auto&&...) { is_calm = false; });
  return is_calm;
}

DeviceTask::Work DeviceWorkers::run(int device, const Codelet& codelet, const Task& task,
                                    std::span<const Access> accesses, Buffers buffers) {
  const double start = now();
  const auto block = [&](Data data) { return scheme_.memory({task.cluster, data}).data(); };
  DeviceTask::Home home{block(Data::solution), block(Data::update), block(Data::hull),
                        block(Data::patches)};
  DeviceTask::Memory memory;
  for (int i = 0; i < count(accesses); ++i) {
    const Data data = accesses[i].id.data;
    if (data == Data::verdicts) {
      home.verdicts.push_back(buffers[i]);
    } else if (data == Data::border_hulls) {
      (accesses[i].modifies ? memory.channels : memory.borders).push_back(buffers[i]);
    } else {
      memory.of_cluster[static_cast<int>(data)] = buffers[i];
    }
  }
  const Context context = scheme_.context(task.cluster);
  DeviceTask on_device(*workers_[device].device, context, std::move(memory), std::move(home));
  codelet.on_device(context, task, on_device);
  const DeviceTask::Work work = on_device.finish();
  const double end = start + slowdown_ * (now() - start);
  team::spin_until([&] { return now() >= end; });
  return work;
}

/// The first of each kind, and then ever more seldom, as the solution may start out trivial.
std::function<void()> DeviceWorkers::spot_check(int device, const Codelet& codelet,
                                                const Task& task, std::span<const Access> accesses,
                                                Buffers buffers) {
  const auto number = static_cast<std::uint64_t>(++workers_[device].tasks[&codelet]);
  if (!std::has_single_bit(number) || std::countr_zero(number) % 6 != 0) return {};
  const auto check = std::make_shared<SpotCheck>(scheme_, *workers_[device].device, codelet, task,
                                                 accesses, buffers);
  return [check] { check->compare(); };
}

}  // namespace tacet
