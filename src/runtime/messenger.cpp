#include "runtime/messenger.hpp"

#include <fmt/format.h>

#include "parallel/transfers.hpp"

namespace tacet {

struct Messenger::State {
  struct Open {
    DataId id;
    MessageEvent* arrival = nullptr;
    const Channel* from = nullptr;  ///< Of a receive, until it has come.
    double due = 0;
  };

  struct Sweep {
    std::vector<Access> receives;
    int turns_left;
  };

  Scheme& scheme;
  Journal& journal;
  std::mutex mutex{};
  std::vector<Open> open{};
  std::vector<MPI_Request> requests{};  ///< One for each of those.
  std::vector<int> completed{};

  std::vector<Sweep> sweeps{};
  int posted = 0;  ///< The sweeps whose receives are.

  [[nodiscard]] bool is_under_way(std::span<const Access> accesses) const {
    return std::ranges::any_of(accesses, [&](const Access& access) {
      return access.remote != nullptr && std::ranges::count(open, access.id, &Open::id) > 0;
    });
  }

  /// The receives of a wrong guess may still be open.
  void post_due() {
    while (posted < count(sweeps) && (posted == 0 || sweeps[posted - 1].turns_left == 0) &&
           !is_under_way(sweeps[posted].receives)) {
      for (const Access& receive : sweeps[posted++].receives) {
        const std::span<std::byte> room = scheme.memory(receive.id);
        MPI_Irecv(room.data(), static_cast<int>(room.size() / sizeof(double)), MPI_DOUBLE,
                  receive.remote->rank, receive.tag(), ranks::hull_communicator(),
                  start({receive.id, journal.add_receive(receive), receive.remote}));
      }
    }
  }

  void poll() {
    post_due();
    if (open.empty()) return;
    int number = 0;
    completed.resize(requests.size());
    MPI_Testsome(count(requests), requests.data(), &number, completed.data(), MPI_STATUSES_IGNORE);
    if (number == 0 && !ranks::Latency::is_in_force()) return;
    for (int i = count(open) - 1; i >= 0; --i) {
      if (requests[i] != MPI_REQUEST_NULL) continue;
      if (const Channel* from = std::exchange(open[i].from, nullptr))
        open[i].due = ranks::Latency::due(from->rank, open[i].id.buffer_number(from->tag));
      if (open[i].due > 0 && open[i].due > now()) continue;
      if (open[i].arrival != nullptr) open[i].arrival->received = now();
      open.erase(open.begin() + i);
      requests.erase(requests.begin() + i);
    }
  }

  MPI_Request* start(const Open& message) {
    open.push_back(message);
    return &requests.emplace_back();
  }
};

Messenger::Messenger(Scheme& scheme, Journal& journal) : state_(new State{scheme, journal}) {}

Messenger::~Messenger() { finish(); }

void Messenger::check_tags() const {
  if (ranks::size() == 1) return;
  int channels = 0;
  for (const Channel& channel : state_->scheme.mesh().incoming())
    channels = std::max(channels, channel.tag + 1);
  const int tags = DataId::buffers_per_channel * ranks::max(channels);
  if (tags - 1 <= ranks::highest_tag()) return;
  throw RunError(
      fmt::format("two ranks need {} tags for their messages, and MPI_TAG_UB is {}. Give "
                  "a larger run.cells_per_task.",
                  tags, ranks::highest_tag()),
      Error::on_all_ranks);
}

void Messenger::add_sweep(std::vector<Access> receives, int turns) {
  state_->sweeps.push_back({std::move(receives), turns});
  state_->post_due();
}

bool Messenger::is_ready_for(int sweep, std::span<const Access> task) {
  State& s = *state_;
  const std::scoped_lock lock(s.mutex);
  s.poll();
  return s.posted >= sweep && !s.is_under_way(task);
}

void Messenger::send(int sweep, std::span<const Access> task) {
  State& s = *state_;
  const std::scoped_lock lock(s.mutex);
  for (const Access& access : task) {
    if (!access.sends) continue;
    const void* values = s.scheme.memory(access.id).data();
    ranks::Latency::stamp(access.remote->rank, access.tag());
    MPI_Isend(values, static_cast<int>(message_size(s.scheme.method(), access, values)), MPI_DOUBLE,
              access.remote->rank, access.tag(), ranks::hull_communicator(), s.start({access.id}));
  }
  --s.sweeps[sweep].turns_left;
  s.poll();
}

void Messenger::poll() {
  if (ranks::size() == 1) return;
  if (const std::unique_lock lock(state_->mutex, std::try_to_lock); lock) state_->poll();
}

void Messenger::end_sweeps() {
  State& s = *state_;
  team::wait_until([&] {
    s.poll();
    return s.posted == count(s.sweeps);
  });
  s.sweeps.clear();
  s.posted = 0;
}

void Messenger::finish() {
  State& s = *state_;
  s.sweeps.clear();  // after an error
  team::wait_until([&] {
    const std::scoped_lock lock(s.mutex);
    s.poll();
    return s.open.empty();
  });
}

}  // namespace tacet
