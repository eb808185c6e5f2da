#include "engines/traversal.hpp"

namespace tacet {

Traversal::Traversal(const EngineSetup& setup)
    : Engine(setup), hulls_(setup.scheme, setup.journal) {}

void Traversal::predict_where_needed(const Step& step) {
  if (const auto clusters = take_unpredicted(step)) {
    visit(codelets::predictor, *clusters, {.step = step}, step);
  }
}

void Traversal::sweep(const Codelet& codelet, const Step& step, const std::optional<Step>& next) {
  visit(codelet, all_clusters(), {.step = step, .next = next}, next);
  anticipate(next);
}

void Traversal::launch(const Codelet& codelet, std::span<const int> clusters, const Step& step) {
  visit(codelet, clusters, {.step = step}, std::nullopt);
}

void Traversal::visit(const Codelet& codelet, std::span<const int> clusters, const Task& task,
                      const std::optional<Step>& predicted) {
  const auto task_of = [&](int turn) { return Task{clusters[turn], task.step, task.next}; };
  if (predicted) hulls_.finish();  // their buffers are about to be written
  events_.clear();
  for (int turn = 0; turn < count(clusters); ++turn) {
    Accesses accesses(mesh(), clusters[turn], accesses_);
    if (journal().recording()) codelet.declare(accesses, task_of(turn));
    const int cells = mesh().cluster(clusters[turn]).size();
    events_.push_back(journal().add_task(codelet, task_of(turn), cells, accesses_, true));
  }
  if (predicted) hulls_.open(*predicted, clusters);

  team::for_each(count(clusters), [&](int turn) {
    run_recorded(codelet, workplace(), task_of(turn), events_[turn], Threads::number());
    if (predicted) hulls_.send(clusters[turn]);
    hulls_.poll();
  });
  journal().next_round();
}

}  // namespace tacet
