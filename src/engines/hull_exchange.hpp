#pragma once

#include <memory>
#include <span>

#include "runtime/journal.hpp"

namespace tacet {

/// The traversals' messages: one for each border with another rank, all non-blocking.
class HullExchange {
 public:
  HullExchange(const Scheme& scheme, Journal& journal);
  HullExchange(const HullExchange&) = delete;
  HullExchange& operator=(const HullExchange&) = delete;
  ~HullExchange();

  /// Posts all receives for a step, and sends at once for the clusters that are not `awaited`.
  void open(const Step& step, std::span<const int> awaited);

  /// From any thread. MPI moves data only while it is called, so a sweep polls as it goes.
  void send(int cluster);
  void poll();

  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tacet
