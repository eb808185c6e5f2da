#include "runtime/journal.hpp"

#include "parallel/sum_by_name.hpp"

namespace tacet {

void Journal::begin_step(std::int64_t number, bool full, bool has_run) {
  const bool wanted = options_.on && options_.first_step <= number && number <= options_.last_step;
  capped_ = capped_ || (wanted && full);
  recording_ = wanted && !capped_;
  if (recording_) steps_.push_back({number, has_run ? 0 : now()});
  Activity::log = recording_ ? &spans_ : nullptr;
}

std::int64_t Journal::next_change(std::int64_t step) const {
  constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();
  if (!options_.on || step > options_.last_step) return never;
  return step < options_.first_step ? options_.first_step
                                    : std::min(options_.last_step, never - 1) + 1;
}

void Journal::mesh_changed(const Mesh& mesh) {
  ++meshes_;
  if (!options_.on) return;
  numbers_ = DataNumbers(mesh);
  precedence_ = Precedence(numbers_.size());
  handle_of_.clear();
}

Journal::Entry Journal::add_task(const Scheme& scheme, const Codelet& codelet, const Task& task,
                                 std::span<const Access> accesses, bool awaited) {
  if (!recording_) return {};
  const Cluster& cluster = scheme.mesh().cluster(task.cluster);
  const std::scoped_lock lock(mutex_);
  const int id = count(tasks_);
  const int first_send = count(sends_);
  std::map<int, int> before;  // with the bytes
  for (const Access& access : accesses) {
    if (access.sends)
      sends_.push_back(
          {ranks::rank(), access.remote->rank, access.tag(), round_, 0, id, task.step.number});
    const auto [handle, is_new] = handle_of_.try_emplace(access.id, handles_);
    handles_ += is_new ? 1 : 0;
    uses_.push_back({id, handle->second, access.mode(), scheme.bytes_of(access.id)});
    precedence_.add(id, numbers_[access.id], access.modifies, [&](auto earlier, bool it_wrote) {
      if (earlier < 0) return deliveries_.push_back({static_cast<int>(~earlier), id});
      before[static_cast<int>(earlier)] += it_wrote ? access.border_bytes : 0;
    });
  }
  for (const auto& [other, bytes] : before) dependencies_.push_back({other, id, bytes});
  if (const auto [known, is_new] = neighbours_.try_emplace({meshes_, task.cluster}); is_new)
    known->second = cluster.neighbours();

  TaskEvent& event = tasks_.emplace_back(TaskEvent{.rank = ranks::rank(),
                                                   .mesh = meshes_,
                                                   .cluster = task.cluster,
                                                   .step_class = cluster.step_class(),
                                                   .cells = cluster.size(),
                                                   .step = task.step.number,
                                                   .steps_in_round = task.step.parts,
                                                   .round = round_,
                                                   .awaited = awaited,
                                                   .submitted = now(),
                                                   .part = task.step.part});
  std::strncpy(event.name.data(), codelet.name, event.name.size() - 1);
  return {&event, first_send};
}

MessageEvent* Journal::add_receive(const Access& receive) {
  if (!recording_) return nullptr;
  const std::scoped_lock lock(mutex_);
  precedence_.add(~count(receives_), numbers_[receive.id], true, [](auto, bool) {});
  return &receives_.emplace_back(
      MessageEvent{receive.remote->rank, ranks::rank(), receive.tag(), round_});
}

double Journal::run(const Scheme& scheme, const Task& task,
                    const std::function<double(const Context&)>& compute,
                    std::span<const Access> accesses, Buffers buffers, Entry entry, int worker) {
  const Context context = scheme.context(task.cluster);
  if (entry.event != nullptr) entry.event->start = now();
  if (worker == 0) staller_.pause_if_due();
  const double flops = compute(context);
  if (entry.event != nullptr) {
    entry.event->end = now();
    entry.event->worker = worker;
    entry.event->flops = flops;
  }
  for (int i = 0; i < count(accesses); ++i) {
    if (!accesses[i].sends) continue;
    const std::size_t bytes =
        sizeof(double) * message_size(context.method, accesses[i], buffers[i]);
    const std::scoped_lock lock(mutex_);
    bytes_sent_ += bytes;
    if (entry.event != nullptr) sends_[entry.first_send++].bytes = bytes;
  }
  return flops;
}

void Journal::count_device_task(std::size_t bytes_read) {
  const std::scoped_lock lock(mutex_);
  ++device_counts_.tasks;
  device_counts_.bytes_home += bytes_read;
}

void Journal::add_transfer(const TransferEvent& transfer) {
  const std::scoped_lock lock(mutex_);
  (transfer.goes_home ? device_counts_.bytes_home : device_counts_.bytes_out) += transfer.bytes;
  if (recording_) transfers_.push_back(transfer);
}

DeviceCounts Journal::device_counts() const {
  return {ranks::sum(devices_), ranks::sum(device_counts_.tasks),
          ranks::sum(device_counts_.bytes_out), ranks::sum(device_counts_.bytes_home)};
}

void Journal::next_round() {
  const std::scoped_lock lock(mutex_);
  ++round_;
  ranks::traffic().bytes_sent += std::exchange(bytes_sent_, 0);
}

std::map<std::string, TaskCount> Journal::counts() const {
  std::map<std::string, TaskCount> own;
  for (const auto& [codelet, total] : counts_) own[codelet->name] += total;
  return ranks::sum_by_name(own);
}

namespace {

/// A step within a window begins when its first cluster does.
void add_missing_times(Trace& trace) {
  std::map<std::int64_t, double> first;
  for (const TaskEvent& task : trace.tasks) {
    if (!task.awaited) continue;
    double& time = first.try_emplace(task.step, task.start).first->second;
    time = std::min(time, task.start);
  }
  for (int i = 1; i < count(trace.steps); ++i) {
    StepMark& mark = trace.steps[i];
    if (mark.time == 0) mark.time = std::max(trace.steps[i - 1].time, first[mark.step]);
  }
}

/// With local steps, a label comes several times, in the same order on both sides.
void add_senders(Trace& trace) {
  const auto label_of = [](const MessageEvent& m) { return std::tuple(m.from, m.tag, m.round); };
  ranks::Mail mail;
  for (const MessageEvent& send : trace.sends) mail[send.to].put(send);
  std::multimap<std::tuple<int, int, int>, MessageEvent> sent;
  for (auto& [rank, sends] : ranks::deliver(std::move(mail))) {
    while (!sends.exhausted()) {
      const auto send = sends.take<MessageEvent>();
      sent.emplace(label_of(send), send);
    }
  }
  for (MessageEvent& message : trace.messages) {
    message.sent = message.received;
    const auto send = sent.lower_bound(label_of(message));
    if (send == sent.end() || send->first != label_of(message)) continue;
    send->second.received = message.received;
    message = sent.extract(send).mapped();
  }
}

}  // namespace

Trace Journal::trace() {
  const std::scoped_lock lock(mutex_);
  Trace trace{.workers = workers_ + devices_,
              .tasks = {tasks_.begin(), tasks_.end()},
              .dependencies = std::move(dependencies_),
              .sends = {sends_.begin(), sends_.end()},
              .messages = {receives_.begin(), receives_.end()},
              .deliveries = std::move(deliveries_),
              .spans = std::move(spans_),
              .steps = std::move(steps_),
              .capped = capped_,
              .uses = {uses_.begin(), uses_.end()},
              .neighbours = std::move(neighbours_),
              .devices = devices_,
              .transfers = std::move(transfers_)};
  add_missing_times(trace);
  const double lead = ranks::clock_lead();
  for (TaskEvent& task : trace.tasks) {
    for (double* time : {&task.submitted, &task.start, &task.end}) *time -= lead;
  }
  for (MessageEvent& send : trace.sends) send.sent = trace.tasks[send.producer].end;
  for (MessageEvent& message : trace.messages) message.received -= lead;
  for (Span& span : trace.spans) span = {span.kind, span.start - lead, span.end - lead, span.items};
  for (StepMark& mark : trace.steps) mark.time -= lead;
  for (TransferEvent& transfer : trace.transfers) {
    for (double* time : {&transfer.start, &transfer.end}) *time -= lead;
  }
  add_senders(trace);
  return trace;
}

}  // namespace tacet
