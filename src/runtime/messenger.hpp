#pragma once

#include <memory>
#include <span>

#include "runtime/journal.hpp"

namespace tacet {

/// The traversals' messages: one for each channel to another rank, all non-blocking. MPI moves data
/// only while it is called, so each call here also polls.
/// `expect_like` and `finish` are for the main thread, and the others for any.
class Messenger {
 public:
  Messenger(Scheme& scheme, Journal& journal);
  Messenger(const Messenger&) = delete;
  Messenger& operator=(const Messenger&) = delete;
  ~Messenger();

  /// Posts the receives for what other ranks send with tasks like this one.
  void expect_like(std::span<const Access> task);

  /// Whether all that a task reads has come, and all that it overwrites has gone.
  bool is_ready_for(std::span<const Access> task);

  /// Once the task has run.
  void send(std::span<const Access> task);

  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tacet
