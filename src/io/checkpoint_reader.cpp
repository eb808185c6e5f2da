#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "io/case/text.hpp"
#include "io/checkpoint.hpp"
#include "io/hdf5.hpp"
#include "support/error.hpp"

namespace tacet {
namespace {

/// The keys that say what the stored numbers mean.
bool is_binding(const Entry& entry) {
  return entry.section() == "equation" || entry.section() == "mesh" ||
         entry.key == "scheme.method" || entry.key == "scheme.degree";
}

}  // namespace

struct Checkpoint::File : H5::H5File {
  using H5File::H5File;
};

Checkpoint::Checkpoint(Path path) : path_(std::move(path)) {
  guarded([&] {
    if (std::error_code error;
        !std::filesystem::is_regular_file(path_, error) || !std::ifstream(path_)) {
      throw InputError(fmt::format(
          "cannot open the checkpoint {}: {}. Give the checkpoint.h5 of an earlier run.",
          path_.string(), error ? error.message() : "it is no readable file"));
    }
    hdf5::be_quiet();
    file_ = std::make_unique<File>(path_.string(), H5F_ACC_RDONLY);
    read_header();
  });
}

Checkpoint::~Checkpoint() = default;

void Checkpoint::guarded(const std::function<void()>& read) const {
  ranks::agree([&] {
    try {
      read();
    } catch (const H5::Exception&) {
      throw InputError(path_.string() +
                       ": this checkpoint is damaged or cut short, or is no checkpoint of Tacet. "
                       "Restart from another copy, or from the beginning.");
    }
  });
}

void Checkpoint::read_header() {
  using hdf5::read_number;
  const File& file = *file_;
  const int format = read_number<int>(file, "format_version");
  if (format < 1 || format > checkpoint_format) {
    throw InputError(fmt::format(
        "{}: this checkpoint has format {}, and this Tacet reads up to {}. Use a newer Tacet.",
        path_.string(), format, checkpoint_format));
  }
  case_text_ = hdf5::read_text(file, "case");
  case_name_ = hdf5::read_text(file, "case_name");
  checksum_ = read_number<std::uint64_t>(file, "checksum");
  finest_level_ = read_number<int>(file, "finest_level");
  cells_ = static_cast<std::int64_t>(hdf5::Table<int>(file, "cells").rows());
  limited_cells_ = static_cast<std::int64_t>(hdf5::Table<double>(file, "subcells").rows());
  history_ = {.clock = {read_number<std::int64_t>(file, "steps"), read_number<double>(file, "time"),
                        read_number<double>(file, "next_step_guess")},
              .last_dt = read_number<double>(file, "last_step_size"),
              .reruns = read_number<std::int64_t>(file, "reruns"),
              .mesh_changes = read_number<std::int64_t>(file, "mesh_changes"),
              .troubled_cells_max = read_number<std::int64_t>(file, "troubled_cells_max"),
              .initial_totals = hdf5::Table<double>(file, "initial_totals").read(),
              .frames = {}};
  if (file.attrExists("cell_updates")) {
    history_.steps_redone = read_number<std::int64_t>(file, "steps_redone");
    history_.cell_updates = read_number<std::int64_t>(file, "cell_updates");
  }
  cells_per_class_ =
      format > 1 ? hdf5::Table<std::int64_t>(file, "cells_per_class").read() : std::vector{cells_};
  if (count(cells_per_class_) > max_classes ||
      std::reduce(cells_per_class_.begin(), cells_per_class_.end()) != cells_)
    throw H5::DataSetIException("cells_per_class");
  if (format > 1) history_.next_review = read_number<std::int64_t>(file, "next_review");
  const std::vector<double> times = hdf5::Table<double>(file, "frame_times").read();
  const std::vector<std::string> files = split(hdf5::read_text(file, "frame_files"), '\n');
  for (int i = 0; i < std::min(count(times), count(files)); ++i)
    history_.frames.push_back({times[i], files[i]});
}

CaseFile Checkpoint::stored_case() const {
  return {case_text_, path_.string() + " (its case)", case_name_};
}

void Checkpoint::require_fit(const Settings& settings, bool mesh_adapts) const {
  const CaseFile stored = stored_case();
  for (const Entry& was : stored.entries()) {
    const Entry* is = settings.find(was.key);
    if (is == nullptr || is->value == was.value) continue;
    const bool joins_sides =
        was.section() == "boundary" && (was.value == "periodic" || is->value == "periodic");
    if (!is_binding(was) && !joins_sides) continue;
    is->fail(
        fmt::format("the checkpoint {} was written with {}, not {}. Restart with that value, or "
                    "from the beginning.",
                    path_.string(), in_quotes(was.value), in_quotes(is->value)));
  }
  if (settings.problem.domain.levels < finest_level_) {
    settings.find("refine.levels")
        ->fail(
            fmt::format("the checkpoint has cells of level {0}. Give {0} or more.", finest_level_));
  }
  for (const std::string key : {"refine.levels", "refine.region"}) {
    const auto value = [](const Entry* entry) {
      return entry != nullptr ? replace_all(entry->value, " ", "") : "";
    };
    if (mesh_adapts || settings.problem.domain.levels == 0 ||
        value(stored.find(key)) == value(settings.find(key)))
      continue;
    Entry{key, "", settings.find("refine.levels")->origin}.fail(
        "a fixed mesh comes from the checkpoint, so this change would do nothing. Leave the key as "
        "it was, or let the mesh adapt.");
  }
  if (limited_cells_ > 0 && !settings.scheme.limiter) {
    settings.find("scheme.limiter")
        ->fail("the checkpoint has troubled cells. Leave the limiter on.");
  }
}

Checkpoint::Share Checkpoint::share_of(int step_class) const {
  const auto before = [&](int rank) { return cells_per_class_[step_class] * rank / ranks::size(); };
  return {std::reduce(cells_per_class_.begin(), cells_per_class_.begin() + step_class) +
              before(ranks::rank()),
          before(ranks::rank() + 1) - before(ranks::rank())};
}

std::vector<Cell> Checkpoint::leaves() const {
  std::vector<Cell> leaves;
  guarded([&] {
    for (int k = 0; k < count(cells_per_class_); ++k) {
      const std::vector<int> rows =
          hdf5::Table<int>(*file_, "cells").read(share_of(k).first, share_of(k).cells);
      for (std::size_t i = 0; i + 3 < rows.size(); i += 4) {
        if (rows[i] < 0 || rows[i] > finest_level_) throw H5::DataSetIException("cells");
        leaves.push_back({rows[i], {rows[i + 1], rows[i + 2], rows[i + 3]}});
      }
    }
  });
  return leaves;
}

Classes Checkpoint::classes() const {
  Classes classes;
  for (int k = 0; k < count(cells_per_class_); ++k)
    classes.insert(classes.end(), share_of(k).cells, static_cast<std::int8_t>(k));
  return classes;
}

void Checkpoint::restore_class(Scheme& scheme, int step_class, std::int64_t& limited_before) const {
  const Share share = share_of(step_class);
  std::vector<char> limited;
  guarded([&] { limited = hdf5::Table<char>(*file_, "limited").read(share.first, share.cells); });
  const auto limited_on = ranks::all_gather(std::ranges::count(limited, 1));
  auto next_limited =
      limited_before + std::reduce(limited_on.begin(), limited_on.begin() + ranks::rank());
  limited_before += std::reduce(limited_on.begin(), limited_on.end());

  guarded([&] {
    const hdf5::Table<double> solution(*file_, "solution");
    const hdf5::Table<double> subcells(*file_, "subcells");
    const std::size_t volume = scheme.kernels().sizes().volume;
    if (solution.row_size() != volume) throw H5::DataSetIException("solution");
    for (int c = 0, done = 0; c < scheme.clusters(); ++c) {
      const Cluster& cluster = scheme.mesh().cluster(c);
      if (cluster.step_class() != step_class) continue;
      const std::vector<double> values = solution.read(share.first + done, cluster.size());
      for (int i = 0; i < cluster.size(); ++i) {
        scheme.assign({c, i}, &values[i * volume],
                      limited[done++] == 1 ? subcells.read(next_limited++, 1).data() : nullptr);
      }
      scheme.sum_up(c);
    }
  });
}

void Checkpoint::restore(Scheme& scheme) const {
  std::int64_t limited_before = 0;
  for (int k = 0; k < count(cells_per_class_); ++k) restore_class(scheme, k, limited_before);
  const bool intact = scheme.checksum() == checksum_;
  guarded([&] {
    if (!intact) throw H5::DataSetIException("checksum");
  });
}

}  // namespace tacet
