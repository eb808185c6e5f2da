#include "io/trace/analysis.hpp"

#include "parallel/ranks.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

/// The longest chain that ends with each of this rank's tasks.
class Chains {
 public:
  explicit Chains(const Trace& trace)
      : trace_(trace), links_(trace.tasks.size()), length_(trace.tasks.size()) {
    for (const Dependency& edge : trace.dependencies)
      links_[edge.after].earlier.push_back(edge.before);
    for (const Dependency& edge : trace.deliveries) {
      const MessageEvent& message = trace.messages[edge.before];
      links_[edge.after].senders.emplace_back(message.from, message.producer);
    }
    for (const MessageEvent& send : trace.sends) links_[send.producer].receivers.push_back(send.to);
  }

  [[nodiscard]] double length(int task) const { return length_[task]; }

  /// The ranks tell each other of longer chains, until none has found one.
  void settle(int first, int last, double start) {
    for (;;) {
      ranks::Mail news = lengthen(first, last, start);
      if (!ranks::any(!news.empty())) return;
      for (auto& [rank, message] : ranks::deliver(std::move(news))) {
        while (!message.exhausted()) {
          double& length = remote_[{rank, message.take<int>()}];
          length = message.take<double>();
        }
      }
    }
  }

 private:
  ranks::Mail lengthen(int first, int last, double start) {
    ranks::Mail news;
    for (int i = first; i < last; ++i) {
      double length = start;
      for (const int earlier : links_[i].earlier) length = std::max(length, length_[earlier]);
      for (const auto& sender : links_[i].senders) length = std::max(length, remote_[sender]);
      length += trace_.tasks[i].end - trace_.tasks[i].start;
      if (length <= length_[i]) continue;
      length_[i] = length;
      for (const int rank : links_[i].receivers) {
        news[rank].put(i);
        news[rank].put(length);
      }
    }
    return news;
  }

  struct Links {
    std::vector<int> earlier;
    std::vector<std::pair<int, int>> senders;
    std::vector<int> receivers;
  };
  const Trace& trace_;
  std::vector<Links> links_;
  std::vector<double> length_;
  std::map<std::pair<int, int>, double> remote_;
};

}  // namespace

double critical_path(const Trace& trace) {
  constexpr int none = std::numeric_limits<int>::max();
  const int tasks = count(trace.tasks);
  Chains chains(trace);
  double start = 0;
  double longest = 0;
  for (int first = 0, last = 0;; first = last) {
    const int round = ranks::min(first < tasks ? trace.tasks[first].round : none);
    if (round == none) return ranks::max(longest);
    while (last < tasks && trace.tasks[last].round == round) ++last;
    chains.settle(first, last, start);
    for (int i = first; i < last; ++i) {
      longest = std::max(longest, chains.length(i));
      if (trace.tasks[i].awaited) start = std::max(start, chains.length(i));
    }
    start = ranks::max(start);
  }
}

}  // namespace tacet
