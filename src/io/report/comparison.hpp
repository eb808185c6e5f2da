#pragma once

#include "io/report/conditions.hpp"
#include "io/trace/excerpt.hpp"

namespace tacet {

struct Spread {
  double median = 0;
  double low = 0;
  double high = 0;

  static Spread of(std::vector<double> values);
};

/// One engine under one scheduler, with one set of the varied values.
struct Contender {
  std::string engine;
  std::string scheduler;                 ///< Empty for a traversal.
  std::vector<double> seconds_per_step;  ///< Of each repeat.
  Summary summary;  ///< Of the first repeat, with the analysis and warnings of a traced run.
  bool same_bits = true;
  Excerpt excerpt{};

  [[nodiscard]] std::string label() const {
    return scheduler.empty() ? engine : engine + " / " + scheduler;
  }
  [[nodiscard]] Spread spread() const { return Spread::of(seconds_per_step); }
};

/// The contenders that share the varied values.
struct Heat {
  std::vector<std::string> values;
  std::vector<Contender> contenders;
  bool in_rounds = false;  ///< It has local steps.

  /// `fused`, or else the first in the list.
  [[nodiscard]] const Contender& baseline() const;
  [[nodiscard]] double ratio(const Contender& contender) const;

  /// One sentence on which won, or that the difference is within the noise.
  [[nodiscard]] std::string verdict() const;
  [[nodiscard]] const Contender& fastest() const;

  /// One sentence on the largest difference from the fastest. Empty for that, or without traces.
  [[nodiscard]] std::string explanation(const Contender& contender) const;
};

struct Comparison {
  std::string name;
  std::vector<Entry> settings;
  std::vector<std::string> varied_keys;
  std::vector<Heat> heats;
  Conditions conditions{};

  [[nodiscard]] bool same_bits() const;

  /// By the time per step.
  void sort();

  /// "scheme.degree = 3", or nothing if nothing is varied.
  [[nodiscard]] std::string title(const Heat& heat) const;
};

std::string as_table(const Comparison& comparison);
std::string as_csv(const Comparison& comparison);
std::string as_json(const Comparison& comparison);

/// One page that needs no other file and no network.
std::string as_html(const Comparison& comparison);

}  // namespace tacet
