#pragma once

#include "runtime/access.hpp"

namespace tacet {

enum class Urgency {
  background,  ///< Nobody waits for it yet.
  filler,   ///< The same, but kept for last, so that workers have it while the next step is made.
  awaited,  ///< The next step size needs it.
};

/// The tasks of a window, before any is submitted. Only so can a task know what comes after it.
struct Agenda {
  struct Item {
    const Codelet* codelet;
    Task task;
    Urgency urgency;
    Forecast forecast{};
  };
  struct Loop {
    Pass pass;
    std::optional<Data> sent;  ///< What its tasks tell their neighbours.
    int first_turn;
    int turns;

    [[nodiscard]] std::int64_t round() const { return pass.of_class[0].step.number; }
  };

  /// The tasks of one cluster in one loop.
  [[nodiscard]] std::span<const Item> turn(int number) const {
    return {items.begin() + (number > 0 ? ends_of_turns[number - 1] : 0),
            items.begin() + ends_of_turns[number]};
  }

  [[nodiscard]] std::span<const Item> items_of(const Loop& loop) const {
    if (loop.turns == 0) return {};
    return {turn(loop.first_turn).begin(), turn(loop.first_turn + loop.turns - 1).end()};
  }

  /// Finds each task's longest path, and who waits for it. Any worker may ask for `seconds_of`.
  void look_ahead(const Scheme& scheme, const std::function<double(const Item&)>& seconds_of);

  void clear() {
    items.clear();
    ends_of_turns.clear();
    loops.clear();
  }

  std::vector<Item> items;
  std::vector<int> ends_of_turns;
  std::vector<Loop> loops;
};

}  // namespace tacet
