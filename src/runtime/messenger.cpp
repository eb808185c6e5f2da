#include "runtime/messenger.hpp"

#include <mutex>

#include "parallel/requests.hpp"
#include "support/stopwatch.hpp"

namespace tacet {

struct Messenger::State {
  struct Open {
    DataId id;
    MessageEvent* arrival;
  };

  Scheme& scheme;
  Journal& journal;
  std::mutex mutex{};
  std::vector<Open> open{};
  std::vector<MPI_Request> requests{};  ///< One for each of those.
  std::vector<int> completed{};

  void poll() {
    if (open.empty()) return;
    int number = 0;
    completed.resize(requests.size());
    MPI_Testsome(count(requests), requests.data(), &number, completed.data(), MPI_STATUSES_IGNORE);
    for (int i = count(open) - 1; number > 0 && i >= 0; --i) {
      if (requests[i] != MPI_REQUEST_NULL) continue;
      if (open[i].arrival != nullptr) open[i].arrival->received = now();
      open.erase(open.begin() + i);
      requests.erase(requests.begin() + i);
    }
  }

  MPI_Request* start(const DataId& id, MessageEvent* arrival) {
    open.push_back({id, arrival});
    return &requests.emplace_back();
  }
};

Messenger::Messenger(Scheme& scheme, Journal& journal) : state_(new State{scheme, journal}) {}

Messenger::~Messenger() { finish(); }

void Messenger::expect_like(std::span<const Access> task) {
  State& s = *state_;
  const auto send = std::ranges::find_if(task, &Access::sends);
  if (send == task.end()) return;
  const std::vector<Access> receives = receives_like(s.scheme.mesh(), *send);
  team::wait_until([&] { return is_ready_for(receives); });  // those of a wrong guess
  const std::scoped_lock lock(s.mutex);
  for (const Access& receive : receives) {
    const std::span<std::byte> room = s.scheme.memory(receive.id);
    MPI_Irecv(room.data(), static_cast<int>(room.size() / sizeof(double)), MPI_DOUBLE,
              receive.remote->rank, receive.tag(), ranks::hull_communicator(),
              s.start(receive.id, s.journal.add_receive(receive)));
  }
}

bool Messenger::is_ready_for(std::span<const Access> task) {
  State& s = *state_;
  if (std::ranges::none_of(task, &Access::remote)) return true;
  const std::scoped_lock lock(s.mutex);
  s.poll();
  return std::ranges::none_of(task, [&](const Access& access) {
    return access.remote != nullptr && std::ranges::count(s.open, access.id, &State::Open::id) > 0;
  });
}

void Messenger::send(std::span<const Access> task) {
  State& s = *state_;
  if (ranks::size() == 1) return;
  std::unique_lock lock(s.mutex, std::try_to_lock);
  for (const Access& access : task) {
    if (!access.sends()) continue;
    if (!lock) lock.lock();
    const void* values = s.scheme.memory(access.id).data();
    MPI_Isend(values, static_cast<int>(message_size(s.scheme.method(), access, values)), MPI_DOUBLE,
              access.remote->rank, access.tag(), ranks::hull_communicator(),
              s.start(access.id, nullptr));
  }
  if (lock) s.poll();
}

void Messenger::finish() {
  State& s = *state_;
  team::wait_until([&] {
    const std::scoped_lock lock(s.mutex);
    s.poll();
    return s.open.empty();
  });
}

}  // namespace tacet
