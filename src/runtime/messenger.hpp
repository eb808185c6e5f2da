#pragma once

#include "runtime/journal.hpp"

namespace tacet {

/// The traversals' messages: one for each channel to another rank, all non-blocking. MPI moves data
/// only while it is called, so each call here also polls.
/// `is_ready_for`, `send` and `poll` are for any thread, and the others for the main one.
class Messenger {
 public:
  Messenger(Scheme& scheme, Journal& journal);
  Messenger(const Messenger&) = delete;
  Messenger& operator=(const Messenger&) = delete;
  ~Messenger();

  /// Fails if a channel of the mesh needs a higher tag than MPI has. All ranks call this.
  void check_tags() const;

  /// Adds a sweep. Its receives are posted once the sweeps before it have read what those
  /// overwrite, in their `turns` on clusters that touch other ranks.
  void add_sweep(std::vector<Access> receives, int turns);

  /// For such a turn: whether all that it reads has come, and all that it overwrites has gone.
  bool is_ready_for(int sweep, std::span<const Access> task);

  /// Once it has run.
  void send(int sweep, std::span<const Access> task);

  /// Keeps messages moving between other turns.
  void poll();

  /// After the last turn. Messages may still be under way.
  void end_sweeps();
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tacet
