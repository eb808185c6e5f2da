#pragma once

#include "io/checkpoint.hpp"
#include "io/messages.hpp"
#include "io/output/album.hpp"
#include "io/output/series.hpp"

namespace tacet {

/// The output folder of one run. All ranks make every call.
class Results {
 public:
  /// Fails before any work is spent on results that cannot be written. The root gets the claim.
  [[nodiscard]] static std::unique_ptr<FolderClaim> prepare(const Settings& settings);

  /// `restart` is null for a run from the beginning.
  Results(const Settings& settings, const Scheme& scheme, History& history,
          const Checkpoint* restart);

  /// Writes the first rows, or continues those that the folder has of this run.
  void start(const Tally& tally, Warnings& warnings);

  void record(const Tally& tally) { series_.record(history_.clock.time, history_.last_dt, tally); }
  void record_within(const Step& round) { series_.record_within(round); }
  void flush() { series_.flush(); }

  /// Unless there is one of this time.
  void snapshot();
  /// For a run that ends between two output times. It is no frame, so a restart leaves no trace.
  void last_state();
  void checkpoint();
  void finish(Summary& summary);

  /// Runs `work`. An error that ends it goes into the summary on its way.
  static void noting_failure(const Settings& settings, const std::function<void()>& work);

  static Path checkpoint_path(const Settings& settings) {
    return settings.output.directory / "checkpoint.h5";
  }

 private:
  void write_index() const;
  const Settings& settings_;
  const Scheme& scheme_;
  History& history_;
  Path directory_;
  Series series_;
  std::optional<Album> album_;
  int first_frame_ = 0;  ///< The files of those before it are in another folder.
  bool continues_;
  bool finds_other_work_;  ///< On the root: in the place of its next checkpoint.
};

}  // namespace tacet
