#include "runtime/agenda.hpp"

namespace tacet {
namespace {

/// The most that any of some tasks holds up.
struct Consequence {
  void add(const Consequence& other) {
    seconds = std::max(seconds, other.seconds);
    rank_waits |= other.rank_waits;
    step_waits |= other.step_waits;
  }

  double seconds = 0;
  bool rank_waits = false;
  bool step_waits = false;
};

/// Of a piece of memory: the next task that writes it, and those that read it until then.
struct NextUsers {
  Consequence writer;
  Consequence readers;
};

struct Usage {
  int item;
  int data;
  bool modifies;
};

}  // namespace

/// Backwards, by the rule of `Precedence`. All workers wait for that pass, so they first list what
/// it needs.
void Agenda::look_ahead(const Scheme& scheme,
                        const std::function<double(const Item&)>& seconds_of) {
  constexpr int stretch = 32;
  const DataNumbers numbers(scheme.mesh());
  std::vector<std::vector<Usage>> of_stretch((count(items) + stretch - 1) / stretch);
  team::for_each(count(of_stretch), [&](int s) {
    std::vector<Usage> touches;
    for (int i = s * stretch; i < std::min((s + 1) * stretch, count(items)); ++i) {
      Item& item = items[i];
      item.forecast = {.seconds = seconds_of(item), .step_waits = item.urgency == Urgency::awaited};
      for (const Access& access : accesses_of(scheme, *item.codelet, item.task)) {
        item.forecast.rank_waits |= access.sends;
        touches.push_back({i, numbers[access.id], access.modifies});
      }
    }
    of_stretch[s] = std::move(touches);
  });

  std::vector<NextUsers> of_data(numbers.size());
  for (int i = count(items) - 1; i >= 0; --i) {
    const std::vector<Usage>& near = of_stretch[i / stretch];
    const std::span touches(std::ranges::lower_bound(near, i, {}, &Usage::item),
                            std::ranges::upper_bound(near, i, {}, &Usage::item));
    Forecast& forecast = items[i].forecast;
    Consequence own{0, forecast.rank_waits, forecast.step_waits};
    for (const Usage& touch : touches) {
      own.add(of_data[touch.data].writer);
      if (touch.modifies) own.add(of_data[touch.data].readers);
    }
    forecast = {forecast.seconds, own.seconds, 0, own.rank_waits, own.step_waits};
    own.seconds += forecast.seconds;
    for (const Usage& touch : touches)
      touch.modifies ? void(of_data[touch.data] = {own, {}}) : of_data[touch.data].readers.add(own);
  }
}

}  // namespace tacet
