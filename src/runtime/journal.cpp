#include "runtime/journal.hpp"

#include <algorithm>
#include <cstring>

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
TaskEvent* Journal::add_task(const Codelet& codelet, const Task& task, int cells,
                             std::span<const Access> accesses, bool awaited) {
  TaskCount& total = counts_[&codelet];
  ++total.tasks;
  total.cells += cells;
  if (!recording_) return nullptr;

  const int id = count(tasks_);
  std::vector<int> before;
  for (const auto& [data, mode] : accesses) {
    Users& users = users_[data];
    if (users.writer >= 0) before.push_back(users.writer);
    if (users.message >= 0) deliveries_.push_back({users.message, id});
    if (mode == Mode::read) {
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
                                                   .round = round_,
                                                   .awaited = awaited,
                                                   .submitted = now()});
  std::strncpy(event.name.data(), codelet.name, event.name.size() - 1);
  return &event;
}

MessageEvent* Journal::add_send(const DataId& data, const Border& border, std::size_t bytes) {
  ranks::traffic().bytes_sent += bytes;
  if (!recording_) return nullptr;
  return &sends_.emplace_back(MessageEvent{ranks::rank(), border.rank, border.tag, exchange_, bytes,
                                           users_[data].writer, now()});
}

MessageEvent* Journal::add_receive(const DataId& data, const Border& border) {
  if (!recording_) return nullptr;
  users_[data] = {.writer = -1, .message = count(receives_), .readers = {}};
  return &receives_.emplace_back(MessageEvent{border.rank, ranks::rank(), border.tag, exchange_});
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

void run_recorded(const Codelet& codelet, Workplace& place, const Task& task, TaskEvent* event,
                  int worker) {
  if (event == nullptr) {
    codelet.run(place, task);
    return;
  }
  event->worker = worker;
  event->start = now();
  event->flops = codelet.run(place, task);
  event->end = now();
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
