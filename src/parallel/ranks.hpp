// The processes of a run, and what they do together. Without a launcher there is one, and MPI is
// never started.
#pragma once

#include <cstdint>
#include <functional>
#include <map>

#include "parallel/message.hpp"
#include "support/error.hpp"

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

/// The words that would start these ranks again, with a blank after them. One rank needs none.
std::string launcher();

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
using Combination = void (*)(const std::byte* from, std::span<std::byte> into);
void reduce(std::span<std::byte> values, Combination combine);
}  // namespace detail

/// Folds each value with those of all ranks, in their order. `Combine` is a function without state.
template <class T, class Combine>
void reduce_each(std::span<T> values, Combine /*combine*/) {
  static_assert(std::is_trivially_copyable_v<T>);
  detail::reduce(std::as_writable_bytes(values),
                 [](const std::byte* from, std::span<std::byte> into) {
                   for (std::size_t at = 0; at < into.size(); at += sizeof(T)) {
                     T a;  // the bytes need not be aligned for T
                     T b;
                     std::memcpy(static_cast<void*>(&a), from + at, sizeof(T));
                     std::memcpy(static_cast<void*>(&b), &into[at], sizeof(T));
                     const T both = Combine{}(b, a);
                     std::memcpy(&into[at], &both, sizeof(T));
                   }
                 });
}

template <class T, class Combine>
T reduce(T value, Combine combine) {
  reduce_each(std::span(&value, 1), combine);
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
template <class T>
T min(T value) {
  return reduce(value, [](T a, T b) { return b < a ? b : a; });
}
inline bool any(bool value) { return max(value); }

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

/// Folds the messages of all ranks in their order, along a tree, so that none has many partners.
/// The root gets the result. Without `merge`, that is one message after another.
using Merge = std::function<Message(Message earlier, Message later)>;
Message fold_to_root(Message own, const Merge& merge = {});

template <class T>
std::vector<T> all_gather(const T& value) {
  Message own;
  own.put(value);
  std::vector<T> all(size());
  broadcast(fold_to_root(std::move(own))).take(std::span(all));
  return all;
}

/// The sums over the ranks before this one, and over all.
struct Prefix {
  std::int64_t before;
  std::int64_t total;
};
Prefix prefix_sum(std::int64_t value);

/// How far this rank's clock is ahead of the root's. It is 0 on one machine.
double clock_lead();

/// What this rank has spent on the others so far.
struct Traffic {
  double seconds_waiting = 0;
  double seconds_waiting_for_hulls = 0;
  std::size_t bytes_sent = 0;
};
Traffic& traffic();

}  // namespace tacet::ranks
