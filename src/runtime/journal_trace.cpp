// A journal as a trace: on the root's clock, and with both ends of the messages that it received.

#include "runtime/journal.hpp"

namespace tacet {
namespace {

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
  Trace trace{.workers = workers_,
              .tasks = {tasks_.begin(), tasks_.end()},
              .dependencies = std::move(dependencies_),
              .sends = {sends_.begin(), sends_.end()},
              .messages = {receives_.begin(), receives_.end()},
              .deliveries = std::move(deliveries_),
              .spans = std::move(spans_),
              .steps = std::move(steps_),
              .capped = capped_};
  const double lead = ranks::clock_lead();
  for (TaskEvent& task : trace.tasks) {
    for (double* time : {&task.submitted, &task.start, &task.end}) *time -= lead;
  }
  for (MessageEvent& send : trace.sends) send.sent = trace.tasks[send.producer].end;
  for (MessageEvent& message : trace.messages) message.received -= lead;
  for (Span& span : trace.spans) span = {span.kind, span.start - lead, span.end - lead, span.items};
  for (StepMark& mark : trace.steps) mark.time -= lead;
  add_senders(trace);
  return trace;
}

}  // namespace tacet
