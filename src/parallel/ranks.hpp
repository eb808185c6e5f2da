// The processes of a run, and what they do together. Without a launcher there is one, and MPI is
// never started.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "parallel/message.hpp"
#include "support/error.hpp"
#include "support/trace.hpp"

namespace tacet::ranks {

/// Starts and ends MPI, if a launcher started this process.
class Session {
 public:
  Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

 private:
  bool started_here_ = false;
};

int rank();
int size();
inline bool is_root() { return rank() == 0; }

/// Runs `action`, which must not communicate. If it fails anywhere, all ranks throw that error.
void agree(const std::function<void()>& action);

/// Runs `action`. An error that the other ranks do not throw too would leave them waiting, so it
/// is printed here and ends them all.
void abort_on_lone_error(const std::function<void()>& action);

/// Prints an error, and ends all ranks at once.
[[noreturn]] void abort(const Error& error);

/// As `agree`, for an action of the root alone.
void on_root(const std::function<void()>& action);

namespace detail {
void reduce(void* value, std::size_t bytes, void (*combine)(const void* from, void* into));
void all_gather(const void* value, std::size_t bytes, void* all);
}  // namespace detail

/// Folds the values of all ranks with `Combine`, a function without state.
template <class T, class Combine>
T reduce(T value, Combine /*combine*/) {
  static_assert(std::is_trivially_copyable_v<T>);
  detail::reduce(&value, sizeof(T), [](const void* from, void* into) {
    T a;  // MPI's own buffers need not be aligned for T
    T b;
    std::memcpy(static_cast<void*>(&a), from, sizeof(T));
    std::memcpy(static_cast<void*>(&b), into, sizeof(T));
    const T both = Combine{}(a, b);
    std::memcpy(into, &both, sizeof(T));
  });
  return value;
}

template <class T>
T sum(T value) {
  return reduce(value, std::plus<T>{});
}
template <class T>
T max(T value) {
  return reduce(value, [](T a, T b) { return a < b ? b : a; });
}
inline bool any(bool value) { return max(value); }

template <class T>
std::vector<T> all_gather(const T& value) {
  static_assert(std::is_trivially_copyable_v<T>);
  std::vector<T> all(size());
  detail::all_gather(&value, sizeof(T), all.data());
  return all;
}

/// Messages by the other rank.
using Mail = std::map<int, Message>;

/// The messages for each rank, one after another.
Mail joined(const std::vector<Mail>& parts);

/// Each rank that is sent a message sends one back.
Mail swap(Mail outgoing);

/// Any rank may send to any, itself included. All ranks take part.
Mail deliver(Mail outgoing);

/// The root's message, on every rank.
Message broadcast(Message message);

/// The root's value of an environment variable, or nothing. Launchers need not pass it to others.
std::string variable_of_root(const char* name);

/// The root takes the pieces of one rank after another, and holds one at a time. An error in
/// `take` is thrown on all ranks.
void stream_to_root(int pieces, const std::function<Message(int piece)>& make,
                    const std::function<void(int rank, Message&)>& take);

/// What this rank has spent on the others so far.
struct Traffic {
  double seconds_waiting = 0;
  double seconds_waiting_for_hulls = 0;
  std::size_t bytes_sent = 0;
  std::vector<WaitEvent>* log = nullptr;  ///< While a trace is recorded.
};
Traffic& traffic();

}  // namespace tacet::ranks
