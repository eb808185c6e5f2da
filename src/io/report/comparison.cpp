// Who won a comparison.
#include "io/report/comparison.hpp"

#include "io/case/text.hpp"

#include <fmt/ranges.h>

namespace tacet {
namespace {

std::string names_in(const Heat::Group& group) {
  constexpr int most = 6;
  std::vector<std::string> names;
  for (const Contender* contender : group) names.push_back(contender->label());
  if (count(names) > most) {
    names[most - 1] = fmt::format("{} more", count(names) - most + 1);
    names.resize(most);
  }
  return fmt::format("{} and {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

Heat::Group by_speed(const Heat& heat) {
  std::multimap<double, const Contender*> sorted;
  for (const Contender& each : heat.contenders) sorted.emplace(heat.ratio(each).value, &each);
  Heat::Group all;
  for (const auto& [ratio, contender] : sorted) all.push_back(contender);
  return all;
}

}  // namespace

const Summary& Heat::with_most_devices() const {
  return std::ranges::max_element(contenders, {},
                                  [](const Contender& c) { return c.summary.on_devices.devices; })
      ->summary;
}

std::string Heat::workers() const {
  return counted(contenders[0].summary.workers, "worker") +
         (devices() > 0 ? " and " + counted(devices(), "device") : "");
}

const Contender& Heat::baseline() const {
  const auto fused = std::ranges::find(contenders, "fused", &Contender::label);
  return fused != contenders.end() ? *fused : contenders.front();
}

Estimate Heat::ratio(const Contender& contender) const {
  if (&contender == &baseline()) return {};
  return paired_ratio(contender.seconds_per_step, baseline().seconds_per_step);
}

const Contender& Heat::with_label(const std::string& label) const {
  return *std::ranges::find(contenders, label, &Contender::label);
}

bool Heat::tells_apart(const Contender& a, const Contender& b) const {
  return &a != &b && are_told_apart(a.seconds_per_step, b.seconds_per_step, count(contenders));
}

const Contender& Heat::fastest() const { return *by_speed(*this)[0]; }

std::vector<Heat::Group> Heat::groups() const {
  const Group all = by_speed(*this);
  std::vector<Group> groups;
  for (const Contender* leader : all) {
    const auto has_it = [&](const Group& group) { return std::ranges::count(group, leader) > 0; };
    if (std::ranges::any_of(groups, has_it)) continue;
    Group& group = groups.emplace_back(1, leader);
    for (const Contender* other : all) {
      if (other != leader && !tells_apart(*leader, *other)) group.push_back(other);
    }
  }
  return groups;
}

std::string Heat::verdict() const {
  if (contenders.size() == 1)
    return fmt::format("Only {} ran, so there is no winner.", contenders[0].label());
  const Group order = by_speed(*this);
  const Estimate lead = paired_ratio(order[1]->seconds_per_step, order[0]->seconds_per_step);
  const auto per_cent = [](double ratio) { return 100 * (ratio - 1); };
  if (!lead.has_interval()) {
    return fmt::format("{} was {:.1f}% ahead of {}, but one turn cannot tell that from noise.",
                       order[0]->label(), per_cent(lead.value), order[1]->label());
  }
  const std::vector<Group> all = groups();
  std::string text =
      all[0].size() > 1
          ? fmt::format("No clear winner: {} are within the noise.", names_in(all[0]))
          : fmt::format("{} won: the next, {}, takes {:.1f}% longer per {} ({:.1f}% to {:.1f}%).",
                        order[0]->label(), order[1]->label(), per_cent(lead.value),
                        in_rounds ? "round" : "step", per_cent(lead.low), per_cent(lead.high));
  for (int i = 1; i < count(all); ++i) {
    if (all[i].size() > 1)
      text += fmt::format(" In group {}, {} cannot be told apart.", i + 1, names_in(all[i]));
  }
  return text;
}

Estimate Comparison::ratio_to_first(const Contender& contender) const {
  const Contender& first = heats[0].with_label(contender.label());
  if (&contender == &first) return {};
  return paired_ratio(contender.seconds_per_step, first.seconds_per_step);
}

bool Comparison::is_precise(double share) const {
  if (heats.size() == 1 && heats[0].contenders.size() == 1)
    return estimate_of(heats[0].contenders[0].seconds_per_step).is_within(share);
  return std::ranges::all_of(heats, [&](const Heat& heat) {
    return std::ranges::all_of(heat.contenders, [&](const Contender& contender) {
      return heat.ratio(contender).is_within(share) && ratio_to_first(contender).is_within(share);
    });
  });
}

void Comparison::sort() {
  for (Heat& heat : heats) {
    std::ranges::stable_sort(heat.contenders, {},
                             [](const Contender& contender) { return contender.spread().median; });
  }
}

bool Comparison::same_bits() const {
  return std::ranges::all_of(heats, [](const Heat& heat) {
    return std::ranges::all_of(heat.contenders, &Contender::same_bits);
  });
}

std::string Comparison::title(const Heat& heat) const {
  std::string text;
  for (int i = 0; i < count(varied_keys); ++i)
    text += fmt::format("{}{} = {}", i > 0 ? ", " : "", varied_keys[i], heat.values[i]);
  return text;
}

}  // namespace tacet
