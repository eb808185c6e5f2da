#include "stepping/step_size.hpp"

#include <cmath>

namespace tacet {

bool StepSizes::is_end(const Clock& clock) const {
  return clock.time >= options_.end || clock.steps >= options_.steps;
}

double StepSizes::size(double admissible) const {
  if (options_.rule == StepRule::fixed) return options_.step;
  const bool guess_holds =
      options_.rule != StepRule::strict && clock_.guess > 0 && clock_.guess <= admissible;
  return guess_holds ? clock_.guess : options_.safety * admissible;
}

Clock StepSizes::after(double admissible) const {
  double guess = options_.safety * admissible;
  if (options_.rule == StepRule::creeping) guess = 0.5 * (size(admissible) + guess);
  if (options_.rule == StepRule::fixed) guess = options_.step;
  return {clock_.steps + 1, step(admissible).end, guess};
}

std::optional<Step> StepSizes::guess(double admissible) const {
  const Clock next = after(admissible);
  if (options_.rule == StepRule::strict || is_end(next)) return std::nullopt;
  return fit(next, next.guess);
}

bool StepSizes::has_collapsed(double admissible) const {
  const bool ends_by_count = options_.steps <= hopeless_steps;
  return hopeless_steps * std::min(size(admissible) * beats_, options_.max_step) <
         (ends_by_count ? clock_.time
                        : std::max(clock_.time, std::isfinite(options_.end) ? options_.end : 0));
}

void StepSizes::advance(double admissible) {
  const double stop = next_stop(clock_.time);
  clock_ = after(admissible);
  landed_ = clock_.time == stop;
}

double StepSizes::longest() const {
  const double most = std::min({options_.max_step, options_.output_every, options_.end});
  return options_.rule == StepRule::fixed ? most : caps_->capped(clock_.time, most);
}

double StepSizes::next_stop(double time) const {
  const double every = options_.output_every;
  if (!std::isfinite(every)) return options_.end;
  constexpr double round_off = 1e-6;
  const double output = (std::floor(time / every + round_off) + 1) * every;
  // An output time that all but meets the end, as 3 * 0.3333 meets 1, is the end.
  constexpr double all_but = 1e-3;
  return output < options_.end - all_but * every ? output : options_.end;
}

Step StepSizes::fit(const Clock& clock, double size) const {
  constexpr double round_off = 1 + 1e-6;
  const double stop = next_stop(clock.time);
  const double left = stop - clock.time;
  size = std::min(size * beats_, options_.max_step);
  if (options_.rule != StepRule::fixed) size = caps_->capped(clock.time, size);
  if (left <= std::min(size * round_off, options_.max_step))
    return {clock.steps, clock.time, left, stop};
  // Two equal steps rather than a whole one and a sliver.
  const double dt = left * round_off < 2 * size ? left / 2 : size;
  return {clock.steps, clock.time, dt, clock.time + dt};
}

}  // namespace tacet
