#include <numeric>
#include <sstream>

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "io/checkpoint.hpp"
#include "io/checkpoint_conversion.hpp"

namespace tacet {

Checkpoint::Checkpoint(Path path) : path_(std::move(path)) {
  guarded([&] {
    if (std::error_code error;
        !std::filesystem::is_regular_file(path_, error) || !std::ifstream(path_)) {
      throw InputError(fmt::format(
          "cannot open the checkpoint {}: {}. Give the checkpoint.h5 of an earlier run.",
          path_.string(), error ? error.message() : "it is no readable file"));
    }
    file_.emplace(path_, hdf5::File::reading);
    read_header();
  });
}

void Checkpoint::guarded(const std::function<void()>& read) const {
  ranks::agree([&] {
    try {
      read();
    } catch (const hdf5::Failure& failure) {
      if (failure.cause != 0) {
        throw RunError(fmt::format("cannot read the checkpoint {}: {}. {}", path_.string(),
                                   std::generic_category().message(failure.cause),
                                   std::string(failure.what()).find("lock") != std::string::npos
                                       ? "HDF5 could not lock it. Unset HDF5_USE_FILE_LOCKING."
                                       : "Check the file system, or copy the file to another."));
      }
      throw InputError(path_.string() +
                       ": this checkpoint is damaged or cut short, or is no checkpoint of Tacet. "
                       "Restart from another copy, or from the beginning.");
    }
  });
}

void Checkpoint::read_header() {
  const hdf5::File& file = *file_;
  const int format = file.number<int>("format_version");
  if (format < 1 || format > checkpoint_format) {
    throw InputError(fmt::format(
        "{}: this checkpoint has format {}, and this Tacet reads up to {}. Use a newer Tacet.",
        path_.string(), format, checkpoint_format));
  }
  identity_.emplace(file);
  case_name_ = file.text("case_name");
  std::istringstream inputs(file.has_table("files") ? file.text("files") : "");
  for (std::string key; inputs >> key;) inputs >> fingerprints_[key];
  finest_level_ = file.number<int>("finest_level");
  cells_ = file.table("cells").rows();
  limited_cells_ = file.table("subcells").rows();
  subcells_ = file.table("subcells").shape().back();
  per_axis_ = static_cast<int>(file.table("solution").shape().back());
  if (per_axis_ < 1 || per_axis_ > 20 || subcells_ < 1 || subcells_ > 100)
    throw hdf5::Failure("solution");
  history_.clock = {identity_->steps, identity_->time, file.number<double>("next_step_guess")};
  history_.last_dt = file.number<double>("last_step_size");
  history_.initial_totals = file.table("initial_totals").read<double>();
  for (const auto& [name, count] : Ledger::counts) {
    const bool is_later = count == &Ledger::steps_redone || count == &Ledger::cell_updates;
    if (!is_later || file.has_number("cell_updates"))
      history_.*count = file.number<std::int64_t>(name);
  }
  cells_per_class_ =
      format > 1 ? file.table("cells_per_class").read<std::int64_t>() : std::vector{cells_};
  if (count(cells_per_class_) > max_classes ||
      std::reduce(cells_per_class_.begin(), cells_per_class_.end()) != cells_)
    throw hdf5::Failure("cells_per_class");
  if (format > 1) history_.next_review = file.number<std::int64_t>("next_review");
  const std::vector<double> times = file.table("frame_times").read<double>();
  const std::vector<std::string> files = split(file.text("frame_files"), '\n');
  for (int i = 0; i < std::min(count(times), count(files)); ++i) {
    if (!is_identifier(replace_all(files[i], ".", "_"))) throw hdf5::Failure("frame_files");
    history_.frames.push_back({times[i], files[i]});
  }
  std::istringstream sums(file.has_table("accumulated") ? file.text("accumulated") : "");
  for (std::string name; sums >> name;) sums >> history_.accumulated[name];
  if (file.has_table("agreement")) read_agreement();
  if (!file.has_table("row_files")) return;
  std::istringstream lines(file.text("row_files"));
  RowMarks& marks = history_.rows.emplace();
  for (std::string name; lines >> name;) lines >> marks[name].bytes >> marks[name].crc;
}

void Checkpoint::read_agreement() {
  const std::vector<double> values = file_->table("agreement").read<double>();
  const int variables = (count(values) - 5) / 2;
  if (variables < 1 || variables > max_fields || !(values[0] >= 0 && values[0] < 1e9) ||
      !(values[1] >= 0 && values[2] >= 1 && values[4] >= 1))
    throw hdf5::Failure("agreement");
  Agreement& agreement = history_.agreement = {static_cast<int>(values[0]), values[1], values[2],
                                               values[3], values[4]};
  for (int v = 0; v < variables; ++v)
    agreement.extent.include(v, values[5 + 2 * v], values[6 + 2 * v]);
}

CaseFile Checkpoint::stored_case() const {
  return {identity_->case_text, path_.string() + " (its case)", case_name_, CaseFile::resolved};
}

Checkpoint::Share Checkpoint::share_of(int step_class) const {
  const auto before = [&](int rank) { return cells_per_class_[step_class] * rank / ranks::size(); };
  return {std::reduce(cells_per_class_.begin(), cells_per_class_.begin() + step_class) +
              before(ranks::rank()),
          before(ranks::rank() + 1) - before(ranks::rank())};
}

template <class T>
std::vector<T> Checkpoint::read(const char* table, std::int64_t first, std::int64_t rows) {
  const hdf5::Table stored = file_->table(table);
  std::vector<T> values = stored.read<T>(first, rows);
  row_sums_[table] += row_sum<T>(values, first, stored.row_size());
  return values;
}

/// Older files have no such sum, and HDF5 checks their chunks instead.
void Checkpoint::verify(const char* table) {
  const std::uint64_t sum = ranks::sum(row_sums_[table]);
  guarded([&] {
    const hdf5::Table stored = file_->table(table);
    if (stored.has_number("row_sum") && stored.number<std::uint64_t>("row_sum") != sum)
      throw hdf5::Failure(table);
  });
}

std::vector<Cell> Checkpoint::leaves() {
  std::vector<Cell> leaves;
  guarded([&] {
    for (int k = 0; k < count(cells_per_class_); ++k) {
      const std::vector<int> rows = read<int>("cells", share_of(k).first, share_of(k).cells);
      for (std::size_t i = 0; i + 3 < rows.size(); i += 4) {
        if (rows[i] < 0 || rows[i] > finest_level_) throw hdf5::Failure("cells");
        leaves.push_back({rows[i], {rows[i + 1], rows[i + 2], rows[i + 3]}});
      }
    }
  });
  verify("cells");
  return leaves;
}

Classes Checkpoint::classes() const {
  Classes classes;
  for (int k = 0; k < count(cells_per_class_); ++k)
    classes.insert(classes.end(), share_of(k).cells, static_cast<std::int8_t>(k));
  return classes;
}

void Checkpoint::restore_class(Scheme& scheme, int step_class, std::int64_t& limited_before) {
  const Share share = share_of(step_class);
  std::vector<char> limited;
  guarded([&] { limited = read<char>("limited", share.first, share.cells); });
  const ranks::Prefix limited_rows = ranks::prefix_sum(std::ranges::count(limited, 1));
  std::int64_t next_limited = limited_before + limited_rows.before;
  limited_before += limited_rows.total;

  guarded([&] {
    const int variables = count(history_.initial_totals);
    if (variables > scheme.physics().variables() || variables < scheme.physics().first_passive())
      throw hdf5::Failure("initial_totals");
    const Subcells* limiter = scheme.method().limiter();
    Conversion of_solution(scheme, scheme.kernels().basis(), per_axis_, variables);
    Conversion of_subcells(
        scheme, limiter != nullptr ? limiter->kernels().basis() : scheme.kernels().basis(),
        limited_cells_ > 0 ? static_cast<int>(subcells_) : 1, variables);
    const std::size_t volume =
        static_cast<std::size_t>(of_solution.stored_fields()) * of_solution.points();
    if (std::cmp_not_equal(file_->table("solution").row_size(), volume) ||
        limited_before > limited_cells_)
      throw hdf5::Failure("solution");
    if (limited_cells_ > 0 &&
        std::cmp_not_equal(file_->table("subcells").row_size(),
                           of_subcells.stored_fields() * of_subcells.points()))
      throw hdf5::Failure("subcells");
    const double time = history_.clock.time;
    for (int c = 0, done = 0; c < scheme.clusters(); ++c) {
      const Cluster& cluster = scheme.mesh().cluster(c);
      if (cluster.step_class() != step_class) continue;
      const auto values = read<double>("solution", share.first + done, cluster.size());
      for (int i = 0; i < cluster.size(); ++i) {
        const Cell& cell = cluster.cells[i];
        const std::span<const double> solution(&values[i * volume], volume);
        const auto subcells = limited[done++] == 1 ? read<double>("subcells", next_limited++, 1)
                                                   : std::vector<double>();
        hashes_[cluster.first + i] = cell.hash().add(subcells.empty() ? solution : subcells);
        scheme.assign({c, i}, of_solution(cell, solution.data(), time),
                      subcells.empty() ? nullptr : of_subcells(cell, subcells.data(), time));
      }
      scheme.sum_up(c);
    }
  });
}

void Checkpoint::restore_auxiliaries(Scheme& scheme) {
  const int fields = scheme.method().auxiliary()->fields();
  const Conversion conversion(scheme, scheme.kernels().basis(), per_axis_,
                              scheme.physics().variables());
  const int size = fields * conversion.points();
  std::int64_t before = 0;
  for (int k = 0; k < scheme.mesh().classes(); ++k) {
    const auto rows_of = [&](int c) {
      const Cluster& cluster = scheme.mesh().cluster(c);
      return cluster.step_class() == k ? scheme.context(c).rows_of(cluster.all()).size() : 0;
    };
    std::int64_t own = 0;
    for (int c = 0; c < scheme.clusters(); ++c) own += rows_of(c);
    const ranks::Prefix rows = ranks::prefix_sum(own);
    std::int64_t next = std::exchange(before, before + rows.total) + rows.before;
    guarded([&] {
      for (int c = 0; c < scheme.clusters(); next += rows_of(c++)) {
        const std::vector<double> values = read<double>("auxiliary", next, rows_of(c));
        if (count(values) != rows_of(c) * size) throw hdf5::Failure("auxiliary");
        const Cluster& cluster = scheme.mesh().cluster(c);
        for (int i = 0; rows_of(c) > 0 && i < cluster.size(); ++i) {
          const CellRange own_rows = scheme.context(c).rows_of(i);
          for (int row = own_rows.first; row < own_rows.last; ++row) {
            hashes_[cluster.first + i].add(
                std::span(values).subspan(static_cast<std::size_t>(row) * size, size));
            conversion.resample(&values[row * size], fields, scheme.solution(c).auxiliary[row]);
          }
        }
      }
    });
  }
  verify("auxiliary");
}

void Checkpoint::restore_term(Term& term) const {
  Term::Lists lists = term.stored();
  guarded([&] {
    for (auto& [name, values] : lists) {
      if (file_->has_table(name)) values = file_->table(name).read<double>();
    }
  });
  term.resume(lists, count(history_.initial_totals), history_.clock.time);
}

void Checkpoint::restore(Scheme& scheme) {
  scheme.set_time(history_.clock.time);
  for (const auto& term : scheme.method().terms()) restore_term(*term);
  hashes_.resize(scheme.mesh().cells());
  std::int64_t limited_before = 0;
  for (int k = 0; k < count(cells_per_class_); ++k) restore_class(scheme, k, limited_before);
  for (const char* table : {"limited", "solution", "subcells"}) verify(table);
  if (scheme.method().auxiliary() != nullptr) restore_auxiliaries(scheme);
  std::uint64_t checksum = 0;
  for (const Hash& hash : std::exchange(hashes_, {})) checksum += hash.value();
  const bool intact = ranks::sum(checksum) == identity_->checksum;
  guarded([&] {
    if (!intact) throw hdf5::Failure("checksum");
  });
  file_.reset();
  const Tally tally = scheme.tally();
  for (int v = count(history_.initial_totals); v < scheme.physics().variables(); ++v)
    history_.initial_totals.push_back(static_cast<double>(ranks::sum(tally.totals[v])));
}

}  // namespace tacet
