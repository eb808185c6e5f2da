// A simulation by discrete events.
#include "io/trace/replay.hpp"

#include <algorithm>
#include <bit>
#include <deque>
#include <functional>
#include <map>
#include <queue>
#include <stdexcept>
#include <utility>

#include "io/trace/score.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

class Replay {
 public:
  Replay(const Trace& trace, const Machine& machine)
      : trace_(trace),
        machine_(machine),
        score_(trace, machine),
        ranks_(machine.ranks),
        holder_(trace.tasks.size(), nullptr) {
    for (int r = 0; r < machine.ranks; ++r) {
      ranks_[r].number = r;
      ranks_[r].helpers = machine.workers - 1;
    }
  }

  double play() {
    for (Rank& rank : ranks_) dispatch(rank);
    while (!events_.empty()) {
      auto event = events_.extract(events_.begin());
      now_ = event.key();
      event.mapped()();
    }
    for (const Rank& rank : ranks_) {
      if (rank.bar < count(score_.program)) throw std::logic_error("a replay got stuck");
    }
    return now_;
  }

 private:
  /// A count of free threads: the main one, or the others.
  using Threads = int;

  struct Rank {
    int number = 0;
    Threads main = 1;
    Threads helpers = 0;
    int bar = 0;
    bool bar_begun = false;
    int unfinished = 0;  ///< What the bar waits for: clusters to submit, or the collective.
    int awaited = 0;
    int pending = 0;
    std::deque<std::vector<int>> to_submit;
    std::deque<int> turns;  ///< Of a traversal, which takes them in order, ready or not.
    std::priority_queue<std::tuple<bool, int, int>> ready;
    double link_free = 0;
  };

  void occupy(Rank& rank, Threads& threads, double seconds, const std::function<void()>& then) {
    events_.emplace(now_ + seconds, [this, &rank, &threads, then] {
      then();
      ++threads;
      dispatch(rank);
    });
  }

  void dispatch(Rank& rank) {
    while (rank.main > 0 && rank.bar < count(score_.program) && step_main_thread(rank)) {
    }
    while (rank.helpers > 0 && (take_task(rank, rank.helpers) || submit(rank, rank.helpers))) {
    }
  }

  /// Returns whether it got on.
  bool step_main_thread(Rank& rank) {
    const Score::Bar& bar = score_.program[rank.bar];
    if (!std::exchange(rank.bar_begun, true)) {
      begin(rank, bar);
      return true;
    }
    const bool drains = bar.kind == Span::draining || bar.kind == Span::sweeps;
    if ((drains ? rank.pending : bar.kind == Span::awaiting ? rank.awaited : rank.unfinished) > 0)
      return bar.kind == Span::submission ? submit(rank, rank.main) : take_task(rank, rank.main);
    ++rank.bar;
    rank.bar_begun = false;
    return true;
  }

  void begin(Rank& rank, const Score::Bar& bar) {
    if (bar.kind == Span::loop) {
      --rank.main;
      occupy(rank, rank.main, bar.seconds, [] {});
    }
    if (bar.kind == Span::collective) join_collective(rank);
    std::vector<int> own;
    for (int job = bar.first_job; job < bar.last_job; ++job) {
      if (score_.jobs[job].rank == rank.number) own.push_back(job);
    }
    const bool in_order = bar.kind == Span::sweeps;
    std::ranges::stable_sort(own, {}, [&](int job) {
      const TaskEvent& task = trace_.tasks[job];
      return std::tuple(in_order ? -task.priority : 0, task.step_class,
                        !score_.jobs[job].touches_other_rank, task.cluster);
    });
    for (int cluster = -1; const int job : own) {
      ++rank.pending;
      rank.awaited += score_.jobs[job].awaited ? 1 : 0;
      if (in_order) {
        --score_.jobs[job].needs;
        rank.turns.push_back(job);
        continue;
      }
      if (std::exchange(cluster, trace_.tasks[job].cluster) != trace_.tasks[job].cluster)
        rank.to_submit.emplace_back();
      rank.to_submit.back().push_back(job);
    }
    rank.unfinished += count(rank.to_submit);
    traverses_ |= in_order;
  }

  /// Up a tree and down again.
  void join_collective(Rank& rank) {
    rank.unfinished = 1;
    if (++joined_ % machine_.ranks != 0) return;
    const double hops = machine_.ranks == 2 ? 1 : 2.0 * std::bit_width(machine_.ranks / 2U);
    events_.emplace(now_ + hops * machine_.latency, [this] {
      for (Rank& each : ranks_) each.unfinished = 0;
      for (Rank& each : ranks_) dispatch(each);
    });
  }

  bool submit(Rank& rank, Threads& threads) {
    if (rank.to_submit.empty()) return false;
    const std::vector<int> jobs = std::move(rank.to_submit.front());
    rank.to_submit.pop_front();
    double seconds = 0;
    for (const int job : jobs) seconds += score_.jobs[job].submitting;
    --threads;
    occupy(rank, threads, seconds, [this, &rank, jobs] {
      for (const int job : jobs) supply(job);
      --rank.unfinished;
    });
    return true;
  }

  bool take_task(Rank& rank, Threads& threads) {
    if (rank.turns.empty() && rank.ready.empty()) return false;
    const int job = traverses_ ? rank.turns.front() : -std::get<2>(rank.ready.top());
    traverses_ ? rank.turns.pop_front() : rank.ready.pop();
    --threads;
    holder_[job] = &threads;
    if (score_.jobs[job].needs == 0) run(job);
    return true;
  }

  void supply(int job) {
    Score::Job& own = score_.jobs[job];
    if (--own.needs > 0) return;
    if (holder_[job] != nullptr) return run(job);
    if (!traverses_)
      ranks_[own.rank].ready.emplace(own.touches_other_rank, trace_.tasks[job].priority, -job);
  }

  void run(int job) {
    const Score::Job& own = score_.jobs[job];
    Rank& rank = ranks_[own.rank];
    occupy(rank, *holder_[job], own.seconds, [this, &own, &rank] {
      --rank.pending;
      rank.awaited -= own.awaited ? 1 : 0;
      for (const int later : own.later) supply(later);
      for (const Score::Letter& letter : own.letters) {
        rank.link_free = std::max(rank.link_free, now_) + letter.bytes / machine_.bandwidth;
        events_.emplace(rank.link_free + machine_.latency, [this, &letter] {
          for (const int reader : letter.readers) supply(reader);
          dispatch(ranks_[score_.jobs[letter.readers[0]].rank]);
        });
      }
    });
  }

  const Trace& trace_;
  const Machine& machine_;
  Score score_;
  std::vector<Rank> ranks_;
  std::vector<Threads*> holder_;  ///< Of each job that a thread has taken.
  std::multimap<double, std::function<void()>> events_;
  double now_ = 0;
  std::int64_t joined_ = 0;
  bool traverses_ = false;
};

}  // namespace

double replay(const Trace& trace, const Machine& machine) { return Replay(trace, machine).play(); }

}  // namespace tacet
