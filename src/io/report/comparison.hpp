#pragma once

#include "io/files.hpp"
#include "io/report/conditions.hpp"
#include "io/report/statistics.hpp"
#include "io/trace/excerpt.hpp"

namespace tacet {

/// One engine under one scheduler, with one set of the varied values.
struct Contender {
  std::string engine;
  std::string scheduler;                 ///< Empty for a traversal.
  std::vector<double> seconds_per_step;  ///< Of each repeat.
  Summary summary;  ///< Of the first repeat, with the analysis and warnings of a traced run.
  bool same_bits = true;
  Excerpt excerpt{};
  int copy = 1;               ///< One may be entered several times.
  std::vector<int> places{};  ///< In each turn, from 1.

  [[nodiscard]] std::string label() const {
    return (scheduler.empty() ? engine : engine + " / " + scheduler) +
           (copy > 1 ? fmt::format(" ({})", copy) : "");
  }
  [[nodiscard]] Spread spread() const { return Spread::of(seconds_per_step); }
};

/// The contenders that share the varied values.
struct Heat {
  std::vector<std::string> values;
  std::vector<Contender> contenders;
  bool in_rounds = false;  ///< It has local steps.

  /// In words. Empty if there is none.
  [[nodiscard]] const std::string& disturbance() const { return with_most_devices().disturbance; }

  /// Only the graphs have any.
  [[nodiscard]] int devices() const { return with_most_devices().on_devices.devices; }
  /// "2 workers and 1 device".
  [[nodiscard]] std::string workers() const;

  /// `fused`, or else the first in the list.
  [[nodiscard]] const Contender& baseline() const;
  [[nodiscard]] Estimate ratio(const Contender& contender) const;
  [[nodiscard]] const Contender& with_label(const std::string& label) const;

  [[nodiscard]] bool tells_apart(const Contender& a, const Contender& b) const;

  /// The fastest contender that is in no group yet leads the next, and stands first in it. The
  /// others in it are all that cannot be told from that one.
  using Group = std::vector<const Contender*>;
  [[nodiscard]] std::vector<Group> groups() const;
  [[nodiscard]] const Contender& fastest() const;

  /// Which won, or which are within the noise of each other.
  [[nodiscard]] std::string verdict() const;

  /// One sentence on the largest difference from the fastest. Empty for that, or without traces.
  [[nodiscard]] std::string explanation(const Contender& contender) const;

  [[nodiscard]] const Summary& with_most_devices() const;
};

struct Comparison {
  std::string name;
  std::vector<Entry> settings;
  std::vector<std::string> varied_keys;
  std::vector<Heat> heats;
  Conditions conditions{};
  std::string ended_by{};  ///< "repeats", "precision" or "time". Empty while turns are left.

  [[nodiscard]] Path directory() const {
    return std::ranges::find(settings, "output.directory", &Entry::key)->value;
  }
  [[nodiscard]] int turns() const { return count(heats[0].contenders[0].seconds_per_step); }

  /// To the same contender with the first of the varied values.
  [[nodiscard]] Estimate ratio_to_first(const Contender& contender) const;

  /// Whether all ratios are known within this share. A lone contender's time must be.
  [[nodiscard]] bool is_precise(double share) const;

  [[nodiscard]] bool same_bits() const;

  /// By the time per step.
  void sort();

  /// "scheme.degree = 3", or nothing if nothing is varied.
  [[nodiscard]] std::string title(const Heat& heat) const;
};

std::string as_table(const Comparison& comparison);
std::string as_csv(const Comparison& comparison);
std::string as_json(const Comparison& comparison);

/// The ratios with their intervals, as a figure.
std::string as_svg(const Comparison& comparison);

/// One page that needs no other file and no network.
std::string as_html(const Comparison& comparison);

}  // namespace tacet
