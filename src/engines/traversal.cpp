#include "engines/traversal.hpp"

#include "parallel/threads.hpp"
#include "support/stopwatch.hpp"

namespace tacet {

Traversal::Traversal(const EngineSetup& setup)
    : Engine(setup), messenger_(setup.scheme, setup.journal) {}

void Traversal::sweep(const Codelet& codelet, const Step& step,
                      const std::optional<Step>& predicted) {
  sweeps_.push_back({&codelet, step, predicted, {count(all_clusters()), team::size()}});
  anticipate(predicted);
}

void Traversal::predict_unless_done(const Step& step) {
  if (take_unpredicted(step)) sweep(codelets::predictor, step, step);
}

void Traversal::wait() {
  const std::vector<int>& clusters = all_clusters();
  started_ = now();
  passed_ = std::vector<std::atomic<int>>(clusters.size());
  for (const Sweep& sweep : clusters.empty() ? std::span<Sweep>() : sweeps_)
    messenger_.expect_like(accesses_of(scheme(), *sweep.codelet, sweep.on(clusters.front())));

  team::for_each(count(sweeps_) * count(clusters), [&](int turn) {
    try {
      const int sweep = turn / count(clusters);
      take_turn(sweep, clusters[sweeps_[sweep].dealer.take(Threads::number())]);
    } catch (...) {
      failed_ = true;  // or the others would wait for this turn for ever
      throw;
    }
  });
  sweeps_.clear();
  journal().next_round();
}

void Traversal::take_turn(int sweep, int cluster) {
  const Cluster& cells = mesh().cluster(cluster);
  const auto is_passed = [&](const Border& border) {
    return border.remote || passed_[border.peer] >= sweep;
  };
  team::spin_until([&] {
    return failed_ || (passed_[cluster] == sweep && std::ranges::all_of(cells.borders, is_passed));
  });
  const Codelet& codelet = *sweeps_[sweep].codelet;
  const Task task = sweeps_[sweep].on(cluster);
  const std::span<const Access> accesses = accesses_of(scheme(), codelet, task);
  wait_for_messages(accesses);
  if (failed_) return;

  thread_local std::vector<void*> buffers;
  buffers.clear();
  for (const Access& access : accesses) buffers.push_back(scheme().memory(access.id).data());
  const Journal::Entry entry = journal().add_task(codelet, task, cells.size(), accesses, true);
  if (entry.event != nullptr) entry.event->submitted = started_;
  journal().run(scheme(), codelet, task, buffers, entry, Threads::number());
  passed_[cluster] = sweep + 1;
  messenger_.send(accesses_of(scheme(), codelet, task));
}

void Traversal::wait_for_messages(std::span<const Access> accesses) {
  if (messenger_.is_ready_for(accesses)) return;
  const double start = now();
  team::spin_until([&] { return failed_ || messenger_.is_ready_for(accesses); });
  const double share = (now() - start) / team::size();
  const std::scoped_lock lock(mutex_);
  ranks::traffic().seconds_waiting += share;
  ranks::traffic().seconds_waiting_for_hulls += share;
}

}  // namespace tacet
