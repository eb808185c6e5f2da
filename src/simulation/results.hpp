#pragma once

#include "io/checkpoint.hpp"
#include "io/output/album.hpp"
#include "io/output/series.hpp"

namespace tacet {

/// The output folder of one run. All ranks make every call.
class Results {
 public:
  /// Fails before any work is spent on results that cannot be written. The root gets the claim.
  [[nodiscard]] static std::unique_ptr<FolderClaim> prepare(const Settings& settings);

  Results(const Settings& settings, const Scheme& scheme, History& history, bool continuing);

  void record(const Tally& tally) { series_.record(history_.clock.time, history_.last_dt, tally); }
  void record_within(const Step& round) { series_.record_within(round); }
  void flush() { series_.flush(); }

  /// Unless there is one of this time.
  void snapshot();
  /// For a run that ends between two output times. It is no frame, so a restart leaves no trace.
  void last_state();
  void checkpoint();
  void finish(Summary& summary);

  static Path checkpoint_path(const Settings& settings) {
    return settings.output.directory / "checkpoint.h5";
  }

 private:
  void write_index() const;
  void keep_earlier_checkpoint() const;

  const Settings& settings_;
  const Scheme& scheme_;
  History& history_;
  Path directory_;
  Series series_;
  std::optional<Album> album_;
  bool owns_checkpoint_;
};

}  // namespace tacet
