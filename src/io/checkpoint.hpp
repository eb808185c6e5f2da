// Checkpoints in HDF5. docs/checkpoints.md defines the format.
#pragma once

#include <zlib.h>

#include "io/earlier_checkpoints.hpp"
#include "io/output/row_file.hpp"
#include "io/output/vtk.hpp"
#include "io/summary.hpp"
#include "stepping/agreement.hpp"

namespace tacet {

inline constexpr int checkpoint_format = 2;

/// What a run has behind it, apart from the solution.
struct History : Ledger {
  Clock clock;
  Agreement agreement;
  double last_dt = 0;
  std::vector<Frame> frames;
  std::optional<RowMarks> rows;  ///< Old checkpoints lack them.
  std::int64_t next_review = 0;  ///< With local steps: the round before which the classes are.
};

/// A station's place is in no key of the case, so it has a fingerprint as a file does.
inline InputFile as_input(const Receiver& receiver) {
  return {"receivers." + receiver.name, Hash().add(receiver.position).value(), 0};
}

/// At most about this. All ranks call it.
double checkpoint_bytes(const Scheme& scheme);

/// All ranks call this, and each writes its own cells.
void write_checkpoint(const Path& path, const Scheme& scheme, const Settings& settings,
                      const History& history);

/// Every rank reads its own part. A file that is damaged or does not fit is an `InputError`.
/// All ranks make every call.
class Checkpoint {
 public:
  explicit Checkpoint(Path path);

  [[nodiscard]] const History& history() const { return history_; }
  [[nodiscard]] std::int64_t cells() const { return cells_; }
  [[nodiscard]] const std::optional<CheckpointIdentity>& identity() const { return identity_; }

  /// The resolved case of the run that wrote it.
  [[nodiscard]] CaseFile stored_case() const;

  /// Those of the case, but troubled cells keep their number of subcells unless it gives one.
  [[nodiscard]] SchemeOptions scheme_for(const Settings& settings) const;
  void require_fit(const Settings& settings) const;

  [[nodiscard]] int finest_level() const { return finest_level_; }

  /// Whether the case asks for other levels, or for another region, than the first run did.
  [[nodiscard]] bool asks_other_refinement(const Settings& settings) const;

  /// Whether the stored solution is not simply that of the next step's start.
  [[nodiscard]] bool is_converted_for(const Settings& settings) const;

  /// A warning of a change that is allowed, but does not do what it seems to.
  [[nodiscard]] std::optional<std::string> doubt_about(const Settings& settings) const;

  /// This rank's share of each class, and then their solution, which is checked against the stored
  /// checksum.
  [[nodiscard]] std::vector<Cell> leaves();
  [[nodiscard]] Classes classes() const;
  /// This closes the file, so that its room on the disk is free once it is replaced.
  void restore(Scheme& scheme);

 private:
  void guarded(const std::function<void()>& read) const;
  void read_header();
  void read_agreement();
  [[nodiscard]] bool has_fingerprint(const InputFile& file) const {
    return fingerprints_.contains(file.key) && fingerprints_.at(file.key) == file.fingerprint;
  }
  void require_same_receivers(const Settings& settings, const CaseFile& stored) const;
  void require_same_files(const Settings& settings, const CaseFile& stored) const;

  struct Share {
    std::int64_t first;
    std::int64_t cells;
  };
  [[nodiscard]] Share share_of(int step_class) const;
  void restore_class(Scheme& scheme, int step_class, std::int64_t& limited_before);
  void restore_term(Term& term) const;
  void restore_auxiliaries(Scheme& scheme);

  /// Rows of a table, and the check that all ranks together have read it as it was written.
  template <class T>
  std::vector<T> read(const char* table, std::int64_t first, std::int64_t rows);
  void verify(const char* table);

  Path path_;
  std::optional<hdf5::File> file_;
  std::map<std::string, std::uint64_t> row_sums_;
  History history_;

  std::optional<CheckpointIdentity> identity_;
  std::string case_name_;
  std::map<std::string, std::uint64_t> fingerprints_;
  std::int64_t cells_ = 0;
  std::vector<std::int64_t> cells_per_class_;
  std::int64_t limited_cells_ = 0;
  int per_axis_ = 0;           ///< The points of a cell.
  std::vector<Hash> hashes_;   ///< Of this rank's cells, as they are stored.
  std::int64_t subcells_ = 0;  ///< Along an axis.
  int finest_level_ = 0;
};

/// The checksum of a table, which ranks can add up from their rows: the sum of the CRC-32 of each,
/// started from its number.
template <class T>
std::uint64_t row_sum(std::span<const T> values, std::int64_t first_row, std::size_t row_size) {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < values.size(); i += row_size) {
    sum += crc32_z(static_cast<std::uint32_t>(first_row++),
                   reinterpret_cast<const Bytef*>(&values[i]), sizeof(T) * row_size);
  }
  return sum;
}

}  // namespace tacet
