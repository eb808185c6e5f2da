// A simulation by discrete events.
#include "io/trace/replay.hpp"

#include <algorithm>
#include <bit>
#include <deque>
#include <functional>
#include <map>
#include <numeric>
#include <queue>
#include <stdexcept>
#include <utility>

#include "io/trace/score.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

class Replay {
 public:
  Replay(const Trace& trace, const Machine& machine, std::map<std::string, int> priorities,
         Dispatcher* dispatcher)
      : trace_(trace),
        machine_(machine),
        priorities_(std::move(priorities)),
        dispatcher_(dispatcher),
        score_(trace, machine),
        ranks_(machine.ranks),
        holder_(trace.tasks.size(), nobody) {
    for (int r = 0; r < machine.ranks; ++r) {
      ranks_[r].number = r;
      ranks_[r].idle.resize(machine.workers - 1);
      std::iota(ranks_[r].idle.rbegin(), ranks_[r].idle.rend(), 1);
    }
  }

  double play() {
    for (Rank& rank : ranks_) dispatch(rank);
    while (ask_again() || !events_.empty()) {
      auto event = events_.extract(events_.begin());
      now_ = event.key();
      event.mapped()();
    }
    for (const Rank& rank : ranks_) {
      if (rank.bar < count(score_.program))
        throw std::runtime_error("its tasks wait for each other");
    }
    return now_;
  }

 private:
  static constexpr int nobody = -1;
  static constexpr int main_thread = 0;

  struct Rank {
    int number = 0;
    bool main_is_free = true;
    std::vector<int> idle;  ///< Of the other workers. The one that ended last is at the back.
    int bar = 0;
    bool bar_begun = false;
    int unfinished = 0;  ///< What the bar waits for: clusters to submit, or the collective.
    int awaited = 0;
    int pending = 0;
    std::deque<std::vector<int>> to_submit;
    std::deque<int> turns;  ///< Of a traversal, which takes them in order, ready or not.
    std::priority_queue<std::tuple<bool, std::pair<int, int>, int>> ready;
    int with_dispatcher = 0;  ///< The ready tasks, if there is one.
    double link_free = 0;

    [[nodiscard]] bool has_task() const {
      return !turns.empty() || !ready.empty() || with_dispatcher > 0;
    }
  };

  void occupy(Rank& rank, int worker, double seconds, const std::function<void()>& then) {
    if (worker == main_thread) rank.main_is_free = false;
    events_.emplace(now_ + seconds, [this, &rank, worker, then] {
      last_change_ = now_;
      then();
      worker == main_thread ? void(rank.main_is_free = true) : rank.idle.push_back(worker);
      dispatch(rank);
    });
  }

  void dispatch(Rank& rank) {
    while (rank.main_is_free && rank.bar < count(score_.program) && step_main_thread(rank)) {
    }
    for (int i = count(rank.idle) - 1; i >= 0 && (rank.has_task() || !rank.to_submit.empty());
         --i) {
      if (take_task(rank, rank.idle[i]) || (!trace_.is_explicit && submit(rank, rank.idle[i])))
        rank.idle.erase(rank.idle.begin() + i);
    }
  }

  /// Idle workers keep asking a policy that holds ready tasks. Here they do so ever more seldom.
  bool ask_again() {
    constexpr double first_pause = 1e-6;
    constexpr double patience = 10;
    Rank& rank = ranks_[0];
    if (rank.with_dispatcher == 0 || (rank.idle.empty() && !rank.main_is_free)) return false;
    const double next = now_ + std::max(first_pause, now_ - last_change_);
    if (!events_.empty() && events_.begin()->first <= next) return false;
    if (events_.empty() && now_ - last_change_ > patience)
      throw std::runtime_error("it keeps ready tasks from all workers");
    events_.emplace(next, [this, &rank] { dispatch(rank); });
    return true;
  }

  /// Returns whether it got on.
  bool step_main_thread(Rank& rank) {
    const Score::Bar& bar = score_.program[rank.bar];
    if (!std::exchange(rank.bar_begun, true)) {
      begin(rank, bar);
      return true;
    }
    const bool drains = bar.kind == Span::draining || bar.kind == Span::sweeps;
    if ((drains                       ? rank.pending
         : bar.kind == Span::awaiting ? rank.awaited - bar.left
                                      : rank.unfinished) > 0)
      return bar.kind == Span::submission ? submit(rank, main_thread)
                                          : take_task(rank, main_thread);
    ++rank.bar;
    rank.bar_begun = false;
    return true;
  }

  void begin(Rank& rank, const Score::Bar& bar) {
    if (bar.kind == Span::loop) occupy(rank, main_thread, bar.seconds, [] {});
    if (dispatcher_ != nullptr && (bar.kind == Span::awaiting || bar.kind == Span::draining))
      dispatcher_->release(now_);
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

  bool submit(Rank& rank, int worker) {
    if (rank.to_submit.empty()) return false;
    const std::vector<int> jobs = std::move(rank.to_submit.front());
    rank.to_submit.pop_front();
    double seconds = 0;
    for (const int job : jobs) seconds += score_.jobs[job].submitting;
    occupy(rank, worker, seconds, [this, &rank, worker, jobs] {
      for (const int job : jobs) {
        if (dispatcher_ != nullptr && !trace_.is_explicit) dispatcher_->submit(job, worker, now_);
        supply(job, worker);
      }
      --rank.unfinished;
    });
    return true;
  }

  std::optional<int> next_job(Rank& rank, int worker) {
    if (!rank.has_task()) return std::nullopt;
    if (dispatcher_ != nullptr) {
      const std::optional<int> job = dispatcher_->take(worker, now_);
      if (job && score_.jobs[*job].needs > 0)
        throw std::runtime_error("the trace has dependencies that its handles do not give");
      rank.with_dispatcher -= job ? 1 : 0;
      return job;
    }
    const int job = traverses_ ? rank.turns.front() : -std::get<2>(rank.ready.top());
    traverses_ ? rank.turns.pop_front() : rank.ready.pop();
    return job;
  }

  bool take_task(Rank& rank, int worker) {
    const std::optional<int> job = next_job(rank, worker);
    if (!job) return false;
    holder_[*job] = worker;
    if (worker == main_thread) rank.main_is_free = false;
    if (score_.jobs[*job].needs == 0) run(*job);
    return true;
  }

  /// With explicit dependencies, the `worker` that makes a task ready gives it to the policy.
  void supply(int job, int worker) {
    Score::Job& own = score_.jobs[job];
    if (--own.needs > 0) return;
    if (holder_[job] != nobody) return run(job);
    Rank& rank = ranks_[own.rank];
    if (dispatcher_ != nullptr) {
      if (trace_.is_explicit) dispatcher_->submit(job, worker, now_);
      ++rank.with_dispatcher;
    } else if (!traverses_) {
      Preference wish = trace_.tasks[job].preference;
      if (const auto given = priorities_.find(trace_.tasks[job].name.data());
          given != priorities_.end())
        wish.of_kind = given->second;
      rank.ready.emplace(own.touches_other_rank, std::pair(wish.urgency, wish.of_kind), -job);
    }
  }

  void run(int job) {
    const Score::Job& own = score_.jobs[job];
    Rank& rank = ranks_[own.rank];
    occupy(rank, holder_[job], own.seconds, [this, &own, &rank, job] {
      if (dispatcher_ != nullptr) dispatcher_->finish(holder_[job], now_);
      --rank.pending;
      rank.awaited -= own.awaited ? 1 : 0;
      for (const int later : own.later) supply(later, holder_[job]);
      for (const Score::Letter& letter : own.letters) {
        rank.link_free = std::max(rank.link_free, now_) + letter.bytes / machine_.bandwidth;
        events_.emplace(rank.link_free + machine_.latency, [this, &letter] {
          for (const int reader : letter.readers) supply(reader, main_thread);
          dispatch(ranks_[score_.jobs[letter.readers[0]].rank]);
        });
      }
    });
  }

  const Trace& trace_;
  const Machine& machine_;
  std::map<std::string, int> priorities_;
  Dispatcher* dispatcher_;
  Score score_;
  std::vector<Rank> ranks_;
  std::vector<int> holder_;  ///< The worker that has taken each job.
  std::multimap<double, std::function<void()>> events_;
  double now_ = 0;
  double last_change_ = 0;
  std::int64_t joined_ = 0;
  bool traverses_ = false;
};

}  // namespace

double replay(const Trace& trace, const Machine& machine,
              const std::map<std::string, int>& priorities) {
  return Replay(trace, machine, priorities, nullptr).play();
}

double replay(const Trace& trace, const Machine& machine, Dispatcher& dispatcher) {
  return Replay(trace, machine, {}, &dispatcher).play();
}

}  // namespace tacet
