// The journals of all ranks as one trace, on one clock.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "runtime/journal.hpp"
#include "support/stopwatch.hpp"

namespace tacet {
namespace {

/// On the root: how far each rank's clock is ahead, from the fastest of some round trips. A lead
/// that the trip cannot tell from zero is zero, as it is on one machine.
std::vector<double> clock_leads() {
  std::vector<double> leads(ranks::size());
  for (int rank = 1; rank < ranks::size(); ++rank) {
    double fastest = std::numeric_limits<double>::infinity();
    for (int trip = 0; trip < 10; ++trip) {
      if (ranks::rank() == rank) {
        ranks::swap({{0, Message{}}});
        Message time;
        time.put(now());
        ranks::swap({{0, time}});
      } else if (ranks::is_root()) {
        const double asked = now();
        ranks::swap({{rank, Message{}}});
        const auto theirs = ranks::swap({{rank, Message{}}})[rank].take<double>();
        const double half = (now() - asked) / 2;
        if (half >= fastest) continue;
        fastest = half;
        const double lead = theirs - (asked + half);
        leads[rank] = std::abs(lead) <= half ? 0 : lead;
      }
    }
  }
  return leads;
}

class Merger {
 public:
  void add(Message& journal, double lead) {
    const int first = count(trace_.tasks);
    trace_.workers.push_back(journal.take<int>());
    for (TaskEvent task : journal.take_sized<std::vector<TaskEvent>>()) {
      for (double* time : {&task.submitted, &task.start, &task.end}) *time -= lead;
      trace_.tasks.push_back(task);
    }
    for (const MessageEvent& send : journal.take_sized<std::vector<MessageEvent>>()) {
      MessageEvent& message = trace_.messages[number_of(send, sent_)];
      message.bytes = send.bytes;
      message.producer = first + send.producer;
      message.sent = trace_.tasks[message.producer].end;
    }
    std::vector<int> received;
    for (const MessageEvent& receive : journal.take_sized<std::vector<MessageEvent>>()) {
      received.push_back(number_of(receive, received_));
      trace_.messages[received.back()].received = receive.received - lead;
    }
    for (const auto [before, after] : journal.take_sized<std::vector<Dependency>>()) {
      trace_.dependencies.push_back({first + before, first + after});
    }
    for (const auto [message, task] : journal.take_sized<std::vector<Dependency>>()) {
      trace_.deliveries.push_back({received[message], first + task});
    }
    for (const auto [rank, start, end] : journal.take_sized<std::vector<WaitEvent>>()) {
      trace_.waits.push_back({rank, start - lead, end - lead});
    }
  }

  Trace take() { return std::move(trace_); }

 private:
  using Label = std::tuple<int, int, int, int>;

  /// With local steps, a label comes several times, in the same order on both sides.
  int number_of(const MessageEvent& half, std::map<Label, int>& seen) {
    const Label label{half.from, half.to, half.tag, half.round};
    const auto [entry, is_new] =
        numbers_.try_emplace({label, seen[label]++}, count(trace_.messages));
    if (is_new) trace_.messages.push_back({half.from, half.to, half.tag, half.round});
    return entry->second;
  }

  Trace trace_;
  std::map<Label, int> sent_;
  std::map<Label, int> received_;
  std::map<std::pair<Label, int>, int> numbers_;
};

}  // namespace

Trace Journal::trace() {
  ranks::traffic().log = nullptr;
  const std::vector<double> leads = clock_leads();
  Merger merger;
  ranks::stream_to_root(
      1, [&](int /*piece*/) { return pack(); },
      [&](int rank, Message& journal) { merger.add(journal, leads[rank]); });
  Trace merged = merger.take();
  merged.steps = steps_;
  merged.capped = capped_;
  return merged;
}

}  // namespace tacet
