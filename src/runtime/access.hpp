// From what a codelet claims to the memory that one of its tasks touches.
#pragma once

#include "runtime/codelet.hpp"
#include "state/scheme.hpp"
#include "support/trace.hpp"

namespace tacet {

struct Access {
  DataId id;
  bool modifies;
  bool overwrites = false;          ///< The task reads nothing of what it held.
  const Channel* remote = nullptr;  ///< If it comes from another rank, or goes to one.
  bool sends = false;               ///< It goes there now.
  int border_bytes = 0;  ///< If it reads a neighbour's: about what a message would have to carry.

  [[nodiscard]] Use::Mode mode() const {
    return overwrites ? Use::overwrite : modifies ? Use::modify : Use::read;
  }

  /// Of its message. No two between one pair of ranks have the same.
  [[nodiscard]] int tag() const { return id.buffer_number(remote->tag); }
};

/// A number from 0 for each piece of memory of a rank, until its mesh changes.
class DataNumbers {
 public:
  DataNumbers() = default;
  explicit DataNumbers(const Mesh& mesh);

  [[nodiscard]] int size() const { return first_.back(); }
  [[nodiscard]] int operator[](const DataId& id) const {
    return first_[id.owner + (id.channel == DataId::incoming ? clusters_ : 0)] + id.place();
  }

 private:
  int clusters_ = 0;
  std::vector<int> first_{0};  ///< Of each cluster, and then of each incoming channel.
};

/// One for each of the task's buffers, in their order. They last until this thread asks again.
std::span<const Access> accesses_of(const Scheme& scheme, const Codelet& codelet, const Task& task);

/// What this rank receives in a pass whose tasks tell their neighbours of `sent`.
std::vector<Access> receives_in(const Scheme& scheme, const Pass& pass, std::optional<Data> sent);

/// The values of a send that are worth sending, once its task has run.
std::size_t message_size(const Discretisation& method, const Access& send, const void* buffer);

}  // namespace tacet
