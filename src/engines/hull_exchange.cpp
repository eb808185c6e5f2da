#include "engines/hull_exchange.hpp"

#include <mutex>

#include "parallel/requests.hpp"
#include "support/stopwatch.hpp"

namespace tacet {

struct HullExchange::State {
  struct Send {
    std::span<double> values;
    const Border* border;
    MessageEvent* event;
  };

  const Scheme& scheme;
  Journal& journal;
  std::mutex mutex{};
  std::map<int, std::vector<Send>> sends{};  ///< By cluster.
  std::vector<MPI_Request> requests{};       ///< The receives come first.
  std::vector<MessageEvent*> arrivals{};
  std::vector<int> completed{};
  int open_requests = 0;

  void test() {
    int number = 0;
    completed.resize(requests.size());
    MPI_Testsome(count(requests), requests.data(), &number, completed.data(), MPI_STATUSES_IGNORE);
    for (int i = 0; i < number; ++i, --open_requests) {
      const int request = completed[i];
      if (request < count(arrivals) && arrivals[request] != nullptr)
        arrivals[request]->received = now();
    }
  }
};

HullExchange::HullExchange(const Scheme& scheme, Journal& journal)
    : state_(new State{scheme, journal}) {}

HullExchange::~HullExchange() { finish(); }

void HullExchange::open(const Step& step, std::span<const int> awaited) {
  finish();
  State& s = *state_;
  s.journal.next_exchange();
  for (const auto& [rank, borders] : s.scheme.mesh().remote_borders()) {
    for (const BorderRef& ref : borders) {
      const Border& border = s.scheme.mesh().cluster(ref.cluster).borders[ref.border];
      const std::span<double> in = s.scheme.incoming(ref, step.parity());
      const std::span<double> out = s.scheme.outgoing(ref, step.parity());
      const auto id = [&](Data data) {
        return DataId{ref.cluster, data, step.parity(), ref.border};
      };
      MPI_Irecv(in.data(), count(in), MPI_DOUBLE, rank, border.tag, ranks::hull_communicator(),
                &s.requests.emplace_back());
      ++s.open_requests;
      s.arrivals.push_back(s.journal.add_receive(id(Data::incoming), border));
      s.sends[ref.cluster].push_back(
          {out, &border, s.journal.add_send(id(Data::outgoing), border, out.size_bytes())});
    }
  }
  if (s.sends.empty()) return;
  std::vector<bool> comes_later(s.scheme.clusters());
  for (const int cluster : awaited) comes_later[cluster] = true;
  for (const auto& [cluster, sends] : s.sends) {
    if (!comes_later[cluster]) send(cluster);
  }
}

void HullExchange::send(int cluster) {
  State& s = *state_;
  const auto found = s.sends.find(cluster);
  if (found == s.sends.end()) return;
  const std::scoped_lock lock(s.mutex);
  for (const auto& [values, border, event] : found->second) {
    if (event != nullptr) event->sent = now();
    MPI_Isend(values.data(), count(values), MPI_DOUBLE, border->rank, border->tag,
              ranks::hull_communicator(), &s.requests.emplace_back());
    ++s.open_requests;
  }
}

void HullExchange::poll() {
  State& s = *state_;
  const std::unique_lock lock(s.mutex, std::try_to_lock);
  if (lock && s.open_requests > 0) s.test();
}

void HullExchange::finish() {
  State& s = *state_;
  if (s.open_requests > 0) {
    const Stopwatch watch(ranks::traffic().seconds_waiting_for_hulls);
    const double start = now();
    for (s.test(); s.open_requests > 0; s.test()) team::pause(start);
    ranks::note_wait(start);
  }
  s.requests.clear();
  s.arrivals.clear();
  s.sends.clear();
}

}  // namespace tacet
