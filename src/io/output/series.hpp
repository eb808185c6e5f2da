#pragma once

#include "io/case/settings.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// The files that have a row a step: integrals.csv and the receivers'. All ranks make every call.
class Series {
 public:
  Series(const Scheme& scheme, const Settings& settings);

  /// Starts the files afresh, or keeps the rows up to `time` that an earlier run left.
  void open(double time, bool continuing);

  /// Only collects. `flush` writes.
  void record(double time, double dt, const Tally& all_ranks);
  /// What the receivers in faster classes have sampled during the last round.
  void record_within(const Step& round);
  void flush();

  /// With a sample interval: writes the receivers' files at those times, from those of the steps.
  /// Returns whether these began at t = 0.
  bool resample();

  /// Of up to six receivers, from their files.
  void draw_receivers(const std::string& title) const;

 private:
  struct Table {
    Path path;
    std::string header;
    std::string rows{};
    double written_until = -1;

    void add(double time, std::string_view values);
  };

  [[nodiscard]] Path folder_of_steps() const;
  /// The ranks take the files in turn.
  void for_own_tables(const std::function<void(Table&)>& action);
  void put(int receiver, double time, std::span<const double> values);

  const Scheme& scheme_;
  const Settings& settings_;
  const OutputOptions& options_;
  std::vector<Table> tables_;  ///< The integrals, then each receiver.
  ranks::Mail samples_;        ///< Of the receivers that this rank holds, for those who write them.
};

/// The solution along `output.line`, as line.csv and line.png. All ranks call this.
void write_line(const Scheme& scheme, const OutputOptions& options, const std::string& title);

}  // namespace tacet
