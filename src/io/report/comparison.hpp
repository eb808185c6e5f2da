#pragma once

#include <string>
#include <vector>

#include "io/files.hpp"
#include "io/summary.hpp"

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
  Summary summary;                       ///< Of the first repeat, with the trace of a separate run.
  bool same_bits = true;

  [[nodiscard]] std::string label() const {
    return scheduler.empty() ? engine : engine + " / " + scheduler;
  }
  [[nodiscard]] Spread spread() const { return Spread::of(seconds_per_step); }
};

/// The contenders that share the varied values.
struct Heat {
  std::vector<std::string> values;
  std::vector<Contender> contenders;

  /// `fused`, or else the first.
  [[nodiscard]] const Contender& baseline() const;
  [[nodiscard]] double ratio(const Contender& contender) const;

  /// One sentence on which won, or that the difference is within the noise.
  [[nodiscard]] std::string verdict() const;
};

struct Comparison {
  std::string name;
  std::vector<Entry> settings;
  std::vector<std::string> varied_keys;
  std::vector<Heat> heats;

  [[nodiscard]] bool same_bits() const;

  /// "scheme.degree = 3", or nothing if nothing is varied.
  [[nodiscard]] std::string title(const Heat& heat) const;
};

std::string as_table(const Comparison& comparison);
std::string as_csv(const Comparison& comparison);
std::string as_json(const Comparison& comparison);

/// One page that needs no other file and no network.
std::string as_html(const Comparison& comparison);

}  // namespace tacet
