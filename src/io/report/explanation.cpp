// Why a contender lost, from the shares of its trace and the time of its repeats.

#include "io/report/comparison.hpp"

namespace tacet {
namespace {

double milliseconds_of(const Contender& contender, int use) {
  return 1e3 * contender.spread().median * contender.summary.analysis->shares.by_use[use];
}

/// The figure that most likely lies behind more time in this use.
std::string evidence(int use, const Contender& loser, const Contender& winner) {
  const GraphAnalysis& own = *loser.summary.analysis;
  const GraphAnalysis& best = *winner.summary.analysis;
  const auto per_step = [](const GraphAnalysis& analysis) {
    return static_cast<double>(analysis.tasks) / static_cast<double>(analysis.steps);
  };
  if (use == WorkerTime::kernels &&
      20 * (loser.summary.reruns - winner.summary.reruns) > loser.summary.steps) {
    return fmt::format(", with {} reruns against {}", loser.summary.reruns, winner.summary.reruns);
  }
  if (use == WorkerTime::kernels && own.worker_changes > best.worker_changes + 0.1) {
    return fmt::format(", and a cluster changes workers {:.2f} times per step against {:.2f}",
                       own.worker_changes, best.worker_changes);
  }
  if (use <= WorkerTime::scheduling && per_step(own) > 1.1 * per_step(best))
    return fmt::format(", with {:.0f} tasks per step against {:.0f}", per_step(own),
                       per_step(best));
  return {};
}

}  // namespace

std::string Heat::explanation(const Contender& contender) const {
  constexpr std::array<const char*, WorkerTime::names.size()> phrases{
      "in the kernels",
      "on submitting tasks",
      "between tasks while one is ready",
      "waiting for other workers' tasks",
      "waiting for messages",
      "waiting in collectives",
      "on adapting the mesh",
      "on writing",
      "on serial work between steps"};
  const Contender& winner = fastest();
  if (&contender == &winner || !contender.summary.analysis || !winner.summary.analysis) return {};
  std::array<double, phrases.size()> more{};
  for (int use = 0; use < count(more); ++use)
    more[use] = milliseconds_of(contender, use) - milliseconds_of(winner, use);
  const auto use = static_cast<int>(std::ranges::max_element(more) - more.begin());
  return fmt::format(
      "{} takes {:.3g} ms more per step than {}{}, and the largest difference is that a worker "
      "spends {:.3g} ms more {}{}.",
      contender.label(),
      1e3 * winner.spread().median * (ratio(contender).value / ratio(winner).value - 1),
      winner.label(), tells_apart(contender, winner) ? "" : ", which noise may explain", more[use],
      phrases[use], evidence(use, contender, winner));
}

}  // namespace tacet
