#pragma once

#include "io/checkpoint.hpp"
#include "io/messages.hpp"
#include "io/output/album.hpp"
#include "io/output/series.hpp"
#include "parallel/placement.hpp"

namespace tacet {

/// The output folder of one run. All ranks make every call.
class Results {
 public:
  /// Fails before any work is spent on results that cannot be written. The root gets the claim.
  [[nodiscard]] static std::unique_ptr<FolderClaim> prepare(const Settings& settings);

  /// `restart` is null for a run from the beginning.
  Results(const Settings& settings, const Placement& placement, const Scheme& scheme,
          History& history, const Checkpoint* restart);

  /// Writes the first rows, or continues those that the folder has of this run.
  void start(const Tally& tally, Warnings& warnings);

  void record(const Step& round, const Tally& tally) { series_.record(round, tally); }
  void flush() { series_.flush(); }

  /// Unless there is one of this time. Its files are written while the run goes on.
  void snapshot();
  /// For a run that ends between two output times. It is no frame, so a restart leaves no trace.
  void last_state();

  /// Of this rank. Once none is, `settle` has nothing to wait for.
  [[nodiscard]] bool is_writing() const { return unlisted_ && writer_.is_busy(); }
  /// Waits for the last snapshot, and then lists it. It throws if any rank has failed to write.
  void settle();

  void checkpoint();
  void finish(Summary& summary);

  /// Runs `work`. An error that ends it goes into the summary on its way.
  static void noting_failure(const Settings& settings, const std::function<void()>& work);

  static Path checkpoint_path(const Settings& settings) {
    return settings.output.directory / "checkpoint.h5";
  }

 private:
  void write_index() const;
  void start_writing(const std::string& stem, std::optional<int> frame);
  void timed(const std::function<void()>& work);

  const Settings& settings_;
  const Scheme& scheme_;
  History& history_;
  Path directory_;
  Series series_;
  std::optional<Album> album_;
  Writer writer_;
  std::optional<Snapshot> unlisted_;
  double seconds_ = 0;         ///< That snapshots have held up the run,
  double seconds_shared_ = 0;  ///< and those of them in which all workers had a part.
  int first_frame_ = 0;        ///< The files of those before it are in another folder.
  bool continues_;
  bool finds_other_work_;  ///< On the root: in the place of its next checkpoint.
};

}  // namespace tacet
