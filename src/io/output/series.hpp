#pragma once

#include "io/case/settings.hpp"
#include "io/output/row_file.hpp"
#include "io/summary.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// The files that have a row a step: integrals.csv and the receivers'. All ranks make every call.
class Series {
 public:
  Series(const Scheme& scheme, const Settings& settings, const Ledger& ledger);

  // Once the first rows are recorded, one of these two starts the files.
  void start_afresh();

  struct Resumed {
    std::optional<double> since;       ///< The first time in the folder, if it has this run's past.
    std::vector<std::string> strange;  ///< Files with rows of other work, now in `earlier-rows`.
  };
  /// Keeps the rows that are this run's own. Old checkpoints have no `marks`.
  Resumed resume(const std::optional<RowMarks>& marks, std::int64_t steps);

  /// Of what has been flushed. The root gets them.
  [[nodiscard]] RowMarks marks() const;

  /// These two only collect, and `flush` writes. The first samples the solution as it is. The
  /// second takes what the tasks have sampled during a round of the last window.
  void record_first(double time, double dt, const Tally& all_ranks);
  void record(const Step& round, const Tally& all_ranks);
  void flush();

  /// With a sample interval: writes the receivers' files at those times, from those of the steps.
  /// Returns whether these began at t = 0.
  bool resample();

  /// Of up to six receivers, from their files.
  void draw_receivers(const std::string& title) const;

 private:
  [[nodiscard]] std::string name_of(const RowFile& file) const;
  void collect_samples();
  [[nodiscard]] Path folder_of_steps() const;
  /// The ranks take the files in turn.
  void for_own_tables(const std::function<void(RowFile&)>& action);
  void put_totals(double time, double dt, const Tally& all_ranks);
  void put(int receiver, double time, std::span<const double> values);

  const Scheme& scheme_;
  const Settings& settings_;
  const Ledger& ledger_;
  const OutputOptions& options_;
  std::vector<RowFile> tables_;  ///< The integrals, then each receiver.
  ranks::Mail samples_;  ///< Of the receivers that this rank holds, for those who write them.
};

/// The solution along `output.line`, as line.csv and line.png. All ranks call this.
void write_line(const Scheme& scheme, const OutputOptions& options, const std::string& title);

}  // namespace tacet
