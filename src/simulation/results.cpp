#include "simulation/results.hpp"

#include <cstdio>

#include "io/messages.hpp"
#include "io/trace/trace_files.hpp"

namespace tacet {
namespace {

bool is_there(const Path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

}  // namespace

std::unique_ptr<FolderClaim> Results::prepare(const Settings& settings) {
  std::unique_ptr<FolderClaim> claim;
  ranks::on_root([&] {
    prepare_directory(settings.output.directory, 1e5);
    claim = std::make_unique<FolderClaim>(settings.output.directory);
  });
  return claim;
}

Results::Results(const Settings& settings, const Scheme& scheme, History& history, bool continuing)
    : settings_(settings),
      scheme_(scheme),
      history_(history),
      directory_(settings.output.directory),
      series_(scheme, settings),
      owns_checkpoint_(continuing) {
  const double bytes = checkpoint_bytes(scheme);
  // A new checkpoint stands beside the old one for a moment.
  const int copies = settings.output.checkpoint_every > 0 ? (continuing ? 1 : 2) : 0;
  ranks::on_root([&] { prepare_directory(directory_, copies * bytes); });
  if (is_there(directory_ / "integrals.csv") || is_there(directory_ / "summary.json")) {
    tell((continuing ? "replacing any results from after the checkpoint in "
                     : "replacing the earlier results in ") +
         directory_.string());
  }
  // Or a run that is killed would leave the word of an earlier one that it is done.
  ranks::on_root([&] {
    if (is_there(directory_ / "summary.json"))
      write_text(directory_ / "summary.json", "{\"status\": \"running\"}\n");
  });
  if (settings.output.snapshots) album_.emplace(settings, scheme);
  series_.open(history.clock.time, continuing);
  if (continuing && !history.frames.empty()) ranks::on_root([&] { write_index(); });
}

/// A run that continues in another folder keeps its numbers, but lists only the frames there.
void Results::write_index() const {
  std::vector<Frame> present = history_.frames;
  std::erase_if(present, [&](const Frame& frame) { return !is_there(directory_ / frame.file); });
  write_frame_index(directory_ / "solution.pvd", present);
}

void Results::snapshot() {
  const double time = history_.clock.time;
  std::vector<Frame>& frames = history_.frames;
  if (!album_) return;
  if (!frames.empty() && frames.back().time == time) {
    if (ranks::any(ranks::is_root() && is_there(directory_ / frames.back().file))) return;
    frames.pop_back();  // it is in the folder of an earlier job
  }
  const std::string stem = fmt::format("solution_{:04}", frames.size());
  frames.push_back({time, write_snapshot(scheme_, directory_, stem)});
  ranks::on_root([&] { write_index(); });
  album_->draw(time, count(frames) - 1);
}

void Results::last_state() {
  const double time = history_.clock.time;
  if (!album_ || (!history_.frames.empty() && history_.frames.back().time == time)) return;
  write_snapshot(scheme_, directory_, "solution_stop");
  album_->draw(time, std::nullopt);
}

void Results::checkpoint() {
  flush();  // a restart keeps the rows up to its time, so they must be there
  if (!std::exchange(owns_checkpoint_, true)) keep_earlier_checkpoint();
  write_checkpoint(checkpoint_path(settings_), scheme_, settings_, history_);
}

/// Someone who forgot --restart, and then pressed Ctrl-C, must not lose a week by it.
void Results::keep_earlier_checkpoint() const {
  ranks::on_root([&] {
    if (!is_there(checkpoint_path(settings_))) return;
    const Path kept = directory_ / "checkpoint-earlier.h5";
    if (std::rename(checkpoint_path(settings_).c_str(), kept.c_str()) != 0) fail_to_write(kept);
    tell("the checkpoint of an earlier run is now " + kept.string());
  });
}

void Results::finish(Summary& summary) {
  flush();
  if (!series_.resample() && !settings_.output.integrals.empty()) {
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
  if (summary.analysis) write_trace(*summary.trace, *summary.analysis, directory_ / "trace");
  ranks::on_root([&] { write_text(directory_ / "summary.json", as_json(summary, settings_)); });
  // Last, and not in a job that is out of time: it takes longer with each frame.
  if (album_ && !summary.resumable)
    album_->finish(history_.frames, settings_.output.checkpoint_every > 0);
}

}  // namespace tacet
