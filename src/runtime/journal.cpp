#include "runtime/journal.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "support/stopwatch.hpp"

namespace tacet {

Journal::~Journal() { ranks::traffic().log = nullptr; }

void Journal::begin_step(std::int64_t number, bool full) {
  const bool wanted = options_.on && options_.first_step <= number && number <= options_.last_step;
  capped_ = capped_ || (wanted && full);
  recording_ = wanted && !capped_;
  steps_ += recording_ ? 1 : 0;
  ranks::traffic().log = recording_ ? &waits_ : nullptr;
}

/// Infers what StarPU does: a read follows the last write, and a write all accesses since.
Journal::Entry Journal::add_task(const Codelet& codelet, const Task& task, int cells,
                                 std::span<const Access> accesses, bool awaited) {
  const std::scoped_lock lock(mutex_);
  TaskCount& total = counts_[&codelet];
  ++total.tasks;
  total.cells += cells;
  if (!recording_) return {};

  const int id = count(tasks_);
  const int first_send = count(sends_);
  std::vector<int> before;
  for (const Access& access : accesses) {
    if (access.sends)
      sends_.push_back({ranks::rank(), access.remote->rank, access.tag(), round_, 0, id});
    Users& users = users_[access.id];
    if (users.writer >= 0) before.push_back(users.writer);
    if (users.message >= 0) deliveries_.push_back({users.message, id});
    if (!access.modifies) {
      users.readers.push_back(id);
    } else {
      before.insert(before.end(), users.readers.begin(), users.readers.end());
      users = {.writer = id, .message = -1, .readers = {}};
    }
  }
  std::ranges::sort(before);
  before.erase(std::unique(before.begin(), before.end()), before.end());
  for (const int other : before) dependencies_.push_back({other, id});

  TaskEvent& event = tasks_.emplace_back(TaskEvent{.rank = ranks::rank(),
                                                   .cluster = task.cluster,
                                                   .cells = cells,
                                                   .step = task.step.number,
                                                   .steps_in_round = task.step.parts,
                                                   .round = round_,
                                                   .awaited = awaited,
                                                   .submitted = now()});
  std::strncpy(event.name.data(), codelet.name, event.name.size() - 1);
  return {&event, first_send};
}

MessageEvent* Journal::add_receive(const Access& receive) {
  if (!recording_) return nullptr;
  const std::scoped_lock lock(mutex_);
  users_[receive.id] = {.writer = -1, .message = count(receives_), .readers = {}};
  return &receives_.emplace_back(
      MessageEvent{receive.remote->rank, ranks::rank(), receive.tag(), round_});
}

double Journal::run(const Scheme& scheme, const Codelet& codelet, const Task& task,
                    std::span<const Access> accesses, Buffers buffers, Entry entry, int worker) {
  const Site site = scheme.site(task.cluster);
  if (entry.event != nullptr) entry.event->start = now();
  const double flops = codelet.run(site, task, buffers);
  if (entry.event != nullptr) {
    entry.event->end = now();
    entry.event->worker = worker;
    entry.event->flops = flops;
  }
  for (int i = 0; i < count(accesses); ++i) {
    if (!accesses[i].sends) continue;
    const std::size_t bytes = sizeof(double) * message_size(site.method, accesses[i], buffers[i]);
    const std::scoped_lock lock(mutex_);
    bytes_sent_ += bytes;
    if (entry.event != nullptr) sends_[entry.first_send++].bytes = bytes;
  }
  return flops;
}

void Journal::next_round() {
  const std::scoped_lock lock(mutex_);
  ++round_;
  ranks::traffic().bytes_sent += std::exchange(bytes_sent_, 0);
}

std::map<std::string, TaskCount> Journal::counts() const {
  std::map<std::string, TaskCount> all;
  const auto pack_counts = [&](int /*piece*/) {
    Message message;
    for (const auto& [codelet, total] : counts_) {
      message.put_sized(std::string(codelet->name));
      message.put(total);
    }
    return message;
  };
  ranks::stream_to_root(1, pack_counts, [&](int /*rank*/, Message& message) {
    while (!message.exhausted()) {
      TaskCount& sum = all[message.take_sized<std::string>()];
      const auto total = message.take<TaskCount>();
      sum = {sum.tasks + total.tasks, sum.cells + total.cells};
    }
  });
  return all;
}

Message Journal::pack() const {
  Message message;
  message.put(workers_);
  message.put_sized(std::vector(tasks_.begin(), tasks_.end()));
  message.put_sized(std::vector(sends_.begin(), sends_.end()));
  message.put_sized(std::vector(receives_.begin(), receives_.end()));
  message.put_sized(dependencies_);
  message.put_sized(deliveries_);
  message.put_sized(waits_);
  return message;
}

}  // namespace tacet
