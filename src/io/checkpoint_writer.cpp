// The root writes the small parts with HDF5, and leaves room for the tables with a row per cell.
// Each rank then writes its own rows straight into the file.
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "io/checkpoint.hpp"
#include "io/shared_draft.hpp"

namespace tacet {
namespace {

enum Part { cells_part, limited_part, solution_part, subcells_part, auxiliary_part };
template <class T>
using PerPart = std::array<T, 5>;

/// This rank's rows of the large tables.
class OwnRows {
 public:
  /// All ranks call this.
  explicit OwnRows(const Scheme& scheme) : scheme_(scheme) {
    for (int k = 0, c = 0; k < scheme.mesh().classes(); ++k) {
      const int first = c;
      Counts own{};
      for (; c < scheme.clusters() && scheme.mesh().cluster(c).step_class() == k; ++c) {
        first_.push_back(own);
        const CellRange cells = scheme.mesh().cluster(c).all();
        own[cells_part] = own[limited_part] = own[solution_part] += cells.size();
        own[subcells_part] += scheme.solution(c).tally[0]->limited;
        own[auxiliary_part] += scheme.context(c).rows_of(cells).size();
      }
      for (int part = 0; part < count(own); ++part) {
        const ranks::Prefix rows = ranks::prefix_sum(own[part]);
        for (int i = first; i < c; ++i) first_[i][part] += total_[part] + rows.before;
        total_[part] += rows.total;
      }
    }
  }

  [[nodiscard]] std::int64_t total(Part part) const { return total_[part]; }

  /// Calls `take(part, first_row, row_size, values)` for runs of rows.
  template <class Take>
  void of_cluster(int c, Take take) const {
    const std::size_t volume = scheme_.kernels().sizes().volume;
    const Subcells* limiter = scheme_.method().limiter();
    const std::size_t patch = limiter != nullptr ? limiter->kernels().sizes().volume : 1;
    std::vector<int> cells;
    std::vector<char> limited;
    std::vector<double> solution;
    std::vector<double> subcells;
    for (int i = 0; i < scheme_.mesh().cluster(c).size(); ++i) {
      const CellView view = scheme_.view(c, i);
      const Cell& cell = view.cell;
      cells.insert(cells.end(), {cell.level, cell.at[0], cell.at[1], cell.at[2]});
      limited.push_back(view.limited ? 1 : 0);
      const double* values = scheme_.solution(c).values[i];
      solution.insert(solution.end(), values, values + volume);
      if (view.limited) subcells.insert(subcells.end(), view.values, view.values + patch);
    }
    take(cells_part, first_[c][cells_part], 4, std::span<const int>(cells));
    take(limited_part, first_[c][limited_part], 1, std::span<const char>(limited));
    take(solution_part, first_[c][solution_part], volume, std::span<const double>(solution));
    take(subcells_part, first_[c][subcells_part], patch, std::span<const double>(subcells));
    const std::size_t row = scheme_.method().auxiliary_row();
    solution.clear();
    for (int i = 0; i < scheme_.context(c).rows_of(scheme_.mesh().cluster(c).all()).size(); ++i)
      std::copy_n(scheme_.solution(c).auxiliary[i], row, std::back_inserter(solution));
    take(auxiliary_part, first_[c][auxiliary_part], row, std::span<const double>(solution));
  }

  /// All ranks call this.
  [[nodiscard]] PerPart<std::uint64_t> sums() const {
    PerPart<std::atomic<std::uint64_t>> own{};
    team::for_each(scheme_.clusters(), [&](int c) {
      of_cluster(c, [&](Part part, std::int64_t first, std::size_t row_size, auto values) {
        own[part] += row_sum(values, first, row_size);
      });
    });
    PerPart<std::uint64_t> all{};
    for (int part = 0; part < count(all); ++part) all[part] = ranks::sum(own[part].load());
    return all;
  }

 private:
  using Counts = PerPart<std::int64_t>;
  const Scheme& scheme_;
  std::vector<Counts> first_;  ///< Of each cluster.
  Counts total_{};
};

int finest_level_of(const Mesh& mesh) {
  int finest = 0;
  for (const Cluster& cluster : mesh.clusters()) {
    for (const Cell& cell : cluster.cells) finest = std::max(finest, cell.level);
  }
  return ranks::max(finest);
}

std::string fingerprints_of(const Settings& settings) {
  std::vector<InputFile> inputs = settings.files;
  std::ranges::transform(settings.output.receivers, std::back_inserter(inputs), as_input);
  std::string lines;
  for (const InputFile& input : inputs)
    lines += fmt::format("{} {}\n", input.key, input.fingerprint);
  return lines;
}

void write_agreement(const hdf5::File& file, const Agreement& agreement, int variables) {
  std::vector<double> values{1.0 * agreement.steps_left, agreement.admissible, agreement.margin,
                             agreement.highest, agreement.fall};
  for (int v = 0; v < variables; ++v)
    values.insert(values.end(), {agreement.extent.least[v], agreement.extent.most[v]});
  file.write_list("agreement", values);
}

void write_history(const hdf5::File& file, const History& history) {
  file.set_number("steps", history.clock.steps);
  file.set_number("time", history.clock.time);
  file.set_number("next_step_guess", history.clock.guess);
  file.set_number("last_step_size", history.last_dt);
  file.set_number("next_review", history.next_review);
  for (const auto& [name, count] : Ledger::counts) file.set_number(name, history.*count);
  file.write_list("initial_totals", history.initial_totals);
  std::string sums;
  for (const auto& [name, value] : history.accumulated) sums += fmt::format("{} {}\n", name, value);
  if (!sums.empty()) file.write_list("accumulated", sums);
  std::vector<double> times;
  std::string files;
  for (const Frame& frame : history.frames) {
    times.push_back(frame.time);
    files += frame.file + '\n';
  }
  file.write_list("frame_times", times);
  file.write_list("frame_files", files);
  std::string marks;
  for (const auto& [name, mark] : history.rows.value_or(RowMarks{}))
    marks += fmt::format("{} {} {}\n", name, mark.bytes, mark.crc);
  file.write_list("row_files", marks);
}

/// Returns where each part starts.
PerPart<std::int64_t> reserve_parts(const hdf5::File& file, const Scheme& scheme,
                                    const OwnRows& rows, const PerPart<std::uint64_t>& sums) {
  const auto reserve = [&](Part part, const char* name, hdf5::Type type, hdf5::Shape shape,
                           const Kernels* on_points = nullptr) {
    shape.insert(shape.begin(), rows.total(part));
    if (on_points != nullptr)
      shape.insert(shape.end(), on_points->basis().dimension(), on_points->basis().per_axis());
    const hdf5::Table table = file.reserve(name, type, shape);
    table.set_number("row_sum", sums[part]);
    return table.offset();
  };
  const Kernels* kernels = &scheme.kernels();
  const Subcells* limiter = scheme.method().limiter();
  const int fields = scheme.physics().fields();
  const AuxiliaryTerm* term = scheme.method().auxiliary();
  using enum hdf5::Type;
  return {reserve(cells_part, "cells", int32, {4}), reserve(limited_part, "limited", byte, {}),
          reserve(solution_part, "solution", float64, {fields}, kernels),
          reserve(subcells_part, "subcells", float64, {fields},
                  limiter != nullptr ? &limiter->kernels() : kernels),
          term != nullptr ? reserve(auxiliary_part, "auxiliary", float64, {term->fields()}, kernels)
                          : 0};
}

/// HDF5 does not recover from a write that fails, so a disk that is too full is found beforehand.
void try_room(const Path& draft, const Path& path, double bytes) {
  const int file = open(draft.c_str(), O_WRONLY);
  if (file < 0) fail_to_write(path);
  const int error = fallocate(file, 0, 0, static_cast<off_t>(bytes)) == 0 ? 0 : errno;
  close(file);
  errno = error;
  if (error != 0 && error != EOPNOTSUPP) fail_to_write(path);
}

}  // namespace

double checkpoint_bytes(const Scheme& scheme) {
  const Subcells* limiter = scheme.method().limiter();
  std::int64_t values = scheme.tally().cells * (scheme.kernels().sizes().volume + 3);
  if (limiter != nullptr) values += scheme.tally().limited * limiter->kernels().sizes().volume;
  for (int c = 0; c < scheme.clusters(); ++c)
    values += std::int64_t{scheme.context(c).rows_of(scheme.mesh().cluster(c).all()).size()} *
              scheme.method().auxiliary_row();
  return sizeof(double) * static_cast<double>(ranks::sum(values)) + 1e5;
}

void write_checkpoint(const Path& path, const Scheme& scheme, const Settings& settings,
                      const History& history) {
  const OwnRows rows(scheme);
  const PerPart<std::uint64_t> sums = rows.sums();
  const std::uint64_t checksum = scheme.checksum();
  const int finest_level = finest_level_of(scheme.mesh());
  const std::vector<std::int64_t> cells_per_class = scheme.mesh().cells_per_class();
  const double bytes = checkpoint_bytes(scheme);

  SharedDraft draft(path);
  Message layout;
  ranks::on_root([&] {
    try_room(draft.path(), path, bytes);
    try {
      hdf5::File file(draft.path(), hdf5::File::creating);
      file.set_number("format_version", checkpoint_format);
      file.set_number("checksum", checksum);
      file.set_number("finest_level", finest_level);
      file.write_list("cells_per_class", cells_per_class);
      file.write_list("case", as_case_text(settings.resolved));
      file.write_list("case_name", settings.name);
      file.write_list("files", fingerprints_of(settings));
      for (const auto& term : scheme.method().terms()) {
        for (const auto& [name, values] : term->stored()) file.write_list(name.c_str(), values);
      }
      write_history(file, history);
      write_agreement(file, history.agreement, scheme.physics().variables());
      layout.put(reserve_parts(file, scheme, rows, sums));
      file.close();
    } catch (const hdf5::Failure& failure) {
      errno = failure.cause;
      fail_to_write(path);
    }
  });
  const auto offsets = ranks::broadcast(std::move(layout)).take<PerPart<std::int64_t>>();
  const auto write = [&](Part part, std::int64_t first, std::size_t row_size, auto values) {
    const auto row_bytes = static_cast<std::int64_t>(row_size * sizeof(values[0]));
    draft.write_at(offsets[part] + first * row_bytes, std::as_bytes(values));
  };
  ranks::agree([&] {
    for (int c = 0; c < scheme.clusters(); ++c) rows.of_cluster(c, write);
  });
  draft.commit(Draft::durably);
}

}  // namespace tacet
