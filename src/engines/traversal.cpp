#include "engines/traversal.hpp"

#include "parallel/threads.hpp"

namespace tacet {

Traversal::Traversal(const EngineSetup& setup)
    : Engine(setup), messenger_(setup.scheme, setup.journal) {
  messenger_.check_tags();
}

void Traversal::mesh_changed() {
  Engine::mesh_changed();
  messenger_.check_tags();
}

void Traversal::sweep(const Codelet& codelet, const Pass& pass) {
  std::array<int, max_classes> follows;
  for (int k = 0; k < max_classes; ++k) {
    follows[k] = sweeps_.empty() || k < sweeps_.back().pass.classes ? count(sweeps_) - 1
                                                                    : sweeps_.back().follows[k];
  }
  const std::span<const int> clusters = clusters_of(pass.classes);
  sweeps_.push_back({&codelet, pass, clusters, turns_, follows, {count(clusters), team::size()}});
  turns_ += count(clusters);
  TaskCount visits{count(clusters)};
  for (const int c : clusters) visits.cells += mesh().cluster(c).size();
  journal().count_tasks(codelet, visits);
  anticipate(pass);
  if (ranks::size() == 1) return;
  const auto remote =
      std::ranges::count_if(clusters, [&](int c) { return mesh().cluster(c).touches_other_rank; });
  messenger_.add_sweep(receives_in(scheme(), pass, codelet.sends()), static_cast<int>(remote));
}

void Traversal::predict_unless_done(const Beat& beat) {
  if (take_unpredicted(beat)) sweep(codelets::predictor, beat.starting());
}

void Traversal::wait() {
  const Activity activity(Span::sweeps);
  started_ = now();
  passed_ = std::vector<std::atomic<int>>(scheme().clusters());
  team::for_each(std::exchange(turns_, 0), [&](int turn) {
    try {
      const auto sweep = std::ranges::upper_bound(sweeps_, turn, {}, &Sweep::first_turn) - 1;
      take_turn(static_cast<int>(sweep - sweeps_.begin()),
                sweep->clusters[sweep->places.take(Threads::number())]);
    } catch (...) {
      failed_ = true;  // or the others would wait for this turn for ever
      throw;
    }
  });
  sweeps_.clear();
  messenger_.end_sweeps();
  journal().next_round();
}

void Traversal::take_turn(int sweep, int cluster) {
  const Cluster& cells = mesh().cluster(cluster);
  const auto is_passed = [&](int c) {
    return passed_[c] > sweeps_[sweep].follows[mesh().cluster(c).step_class()];
  };
  const auto is_clear = [&](const Border& border) {
    return border.remote || is_passed(border.peer);
  };
  team::spin_until([&] {
    return failed_ || (is_passed(cluster) && std::ranges::all_of(cells.borders, is_clear));
  });
  const Codelet& codelet = *sweeps_[sweep].codelet;
  const Task task = sweeps_[sweep].pass.on(cluster, cells.step_class());
  const std::span<const Access> accesses = accesses_of(scheme(), codelet, task);
  if (cells.touches_other_rank) wait_for_messages(sweep, accesses);
  if (failed_) return;

  thread_local std::vector<void*> buffers;
  buffers.clear();
  for (const Access& access : accesses) buffers.push_back(scheme().memory(access.id).data());
  const Journal::Entry entry = journal().add_task(scheme(), codelet, task, accesses, true);
  if (entry.event != nullptr) {
    entry.event->submitted = started_;
    entry.event->priority = -sweep;
  }
  const auto compute = [&](const Context& context) { return codelet.run(context, task, buffers); };
  journal().run(scheme(), task, std::cref(compute), accesses, buffers, entry, Threads::number());
  cells.touches_other_rank ? messenger_.send(sweep, accesses) : messenger_.poll();
  passed_[cluster] = sweep + 1;
}

void Traversal::wait_for_messages(int sweep, std::span<const Access> accesses) {
  if (messenger_.is_ready_for(sweep, accesses)) return;
  const double start = now();
  team::spin_until([&] { return failed_ || messenger_.is_ready_for(sweep, accesses); });
  const double share = (now() - start) / team::size();
  const std::scoped_lock lock(mutex_);
  ranks::traffic().seconds_waiting += share;
  ranks::traffic().seconds_waiting_for_hulls += share;
}

}  // namespace tacet
