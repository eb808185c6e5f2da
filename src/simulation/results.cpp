#include "simulation/results.hpp"

#include "io/trace/trace_files.hpp"

namespace tacet {

std::unique_ptr<FolderClaim> Results::prepare(const Settings& settings) {
  std::unique_ptr<FolderClaim> claim;
  ranks::on_root([&] {
    prepare_directory(settings.output.directory, 1e5);
    claim = std::make_unique<FolderClaim>(settings.output.directory);
  });
  return claim;
}

Results::Results(const Settings& settings, const Placement& placement, const Scheme& scheme,
                 History& history, const Checkpoint* restart)
    : settings_(settings),
      scheme_(scheme),
      history_(history),
      directory_(settings.output.directory),
      series_(scheme, settings, history),
      writer_([&placement] { placement.bind_to_rank(); }),
      continues_(restart != nullptr),
      finds_other_work_(
          ranks::is_root() && is_there(checkpoint_path(settings)) &&
          (!continues_ || identity_of(checkpoint_path(settings)) != restart->identity())) {
  const double bytes = checkpoint_bytes(scheme);
  // A new checkpoint stands beside the old one for a moment.
  const bool has_own = is_there(checkpoint_path(settings)) && !finds_other_work_;
  const int copies = settings.output.checkpoint_every > 0 ? (has_own ? 1 : 2) : 0;
  ranks::on_root([&] { prepare_directory(directory_, copies * bytes); });
  if (is_there(directory_ / "integrals.csv") || is_there(directory_ / "summary.json")) {
    tell((continues_ ? "replacing any results from after the checkpoint in "
                     : "replacing the earlier results in ") +
         directory_.string());
  }
  // Or a run that is stopped or killed would leave the end of an earlier one for its own.
  ranks::on_root([&] {
    write_text(directory_ / "summary.json", "{\"status\": \"running\"}\n");
    std::error_code ignored;
    for (const char* name : {"line.csv", "line.png"}) {
      if (settings.output.line) std::filesystem::remove(directory_ / name, ignored);
    }
  });
  if (settings.output.snapshots) album_.emplace(settings, scheme);
}

void Results::start(const Tally& tally, Warnings& warnings) {
  series_.record_first(history_.clock.time, history_.last_dt, tally);
  if (!continues_) return series_.start_afresh();
  const auto [since, strange] = series_.resume(history_.rows, history_.clock.steps);
  if (!strange.empty()) {
    warnings.add(fmt::format(
        "the rows in {} have other columns, or are not those that led to this checkpoint. They "
        "have moved to {}, and the "
        "new ones begin at t = {:g}. For whole files, restart with those of the first run in "
        "place.",
        some_of(strange), (directory_ / "earlier-rows").string(), history_.clock.time));
  }
  // Whatever has replaced the rows may have replaced the frames too.
  for (const Frame& frame : history_.frames) first_frame_ += since && frame.time >= *since ? 0 : 1;
  if (!history_.frames.empty()) ranks::on_root([&] { write_index(); });
}

/// A run that continues in another folder keeps its numbers, but lists only the frames there.
void Results::write_index() const {
  std::vector<Frame> present(history_.frames.begin() + first_frame_, history_.frames.end());
  std::erase_if(present, [&](const Frame& frame) { return !is_there(directory_ / frame.file); });
  write_frame_index(directory_ / "solution.pvd", present);
}

void Results::snapshot() {
  const double time = history_.clock.time;
  std::vector<Frame>& frames = history_.frames;
  if (!album_) return;
  settle();
  if (!frames.empty() && frames.back().time == time) {
    if (first_frame_ < count(frames) &&
        ranks::any(ranks::is_root() && is_there(directory_ / frames.back().file)))
      return;
    frames.pop_back();  // it is in the folder of an earlier job
    first_frame_ = std::min(first_frame_, count(frames));
  }
  start_writing(fmt::format("solution_{:04}", frames.size()), count(frames));
  frames.push_back({time, unlisted_->file});
}

/// The pictures come first, so that the writer draws them while the workers compress.
void Results::start_writing(const std::string& stem, std::optional<int> frame) {
  timed([&] {
    album_->draw(history_.clock.time, frame, writer_);
    unlisted_ = write_snapshot(scheme_, directory_, stem, writer_);
  });
}

/// No index names a file before that is whole.
void Results::settle() {
  if (!unlisted_) return;
  const Snapshot snapshot = *std::exchange(unlisted_, std::nullopt);
  timed([&] {
    ranks::agree([&] { writer_.finish(); });
    ranks::on_root([&] {
      if (!snapshot.index.empty()) write_text(directory_ / snapshot.file, snapshot.index);
      if (!history_.frames.empty()) write_index();
    });
  });
}

void Results::timed(const std::function<void()>& work) {
  const Stopwatch watch(seconds_);
  const double shared = team::seconds_shared();
  work();
  seconds_shared_ += team::seconds_shared() - shared;
}

void Results::last_state() {
  const double time = history_.clock.time;
  if (!album_ || (!history_.frames.empty() && history_.frames.back().time == time)) return;
  settle();
  start_writing("solution_stop", std::nullopt);
}

void Results::checkpoint() {
  settle();
  flush();  // a restart keeps the rows up to its time, so they must be there
  history_.rows = series_.marks();
  ranks::on_root([&] {
    if (!std::exchange(finds_other_work_, false) || !is_there(checkpoint_path(settings_))) return;
    tell("the checkpoint of an earlier run is now " +
         keep_as_earlier(checkpoint_path(settings_)).string());
  });
  write_checkpoint(checkpoint_path(settings_), scheme_, settings_, history_);
}

void Results::noting_failure(const Settings& settings, const std::function<void()>& work) {
  try {
    work();
  } catch (...) {
    const Error error = current_error();
    if (ranks::is_root() || error.reach() == Error::on_this_rank)
      write_at_any_cost(settings.output.directory / "summary.json", as_json(error, settings));
    throw;
  }
}

void Results::finish(Summary& summary) {
  flush();
  if (!settings_.output.has_too_many_samples(summary.time) && !series_.resample() &&
      !settings_.output.integrals.empty()) {
    tell("warning: " + summary.warnings.emplace_back(
                           "the folder has no rows from before the restart, so " +
                           some_of(settings_.output.integrals) +
                           " count from there. Restart in the folder of the first run."));
  }
  if (summary.ending == Ending::done) {
    if (settings_.output.line) {
      write_line(scheme_, settings_.output,
                 fmt::format("{} at t = {:.6g}", settings_.name, summary.time));
    }
    if (settings_.output.snapshots) series_.draw_receivers(settings_.name);
  }
  settle();
  summary.seconds_writing = ranks::max(seconds_);
  summary.seconds_writing_alone = ranks::max(seconds_ - seconds_shared_);
  if (summary.analysis) write_trace(*summary.trace, *summary.analysis, directory_ / "trace");
  ranks::on_root([&] { write_text(directory_ / "summary.json", as_json(summary, settings_)); });
  // Last, and not in a job that is out of time: it takes longer with each frame.
  if (album_ && !summary.resumable)
    album_->finish(history_.frames, first_frame_, settings_.output.checkpoint_every > 0);
}

}  // namespace tacet
