#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <optional>

#include "io/checkpoint.hpp"
#include "io/hdf5.hpp"
#include "support/error.hpp"

namespace tacet {
namespace {

std::vector<hsize_t> shape_of(hsize_t cells, int fields, const Basis& basis) {
  std::vector<hsize_t> shape{cells, static_cast<hsize_t>(fields)};
  shape.insert(shape.end(), basis.dimension(), basis.per_axis());
  return shape;
}

Message pack_cluster(const Scheme& scheme, int c) {
  std::vector<int> cells;
  std::vector<char> limited;
  std::vector<double> solution;
  std::vector<double> subcells;
  for (int i = 0; i < scheme.mesh().cluster(c).size(); ++i) {
    const CellView view = scheme.view(c, i);
    cells.insert(cells.end(), {view.cell.level, view.cell.at[0], view.cell.at[1], view.cell.at[2]});
    limited.push_back(view.limited ? 1 : 0);
    const double* values = scheme.solution(c).values[i];
    solution.insert(solution.end(), values, values + scheme.kernels().sizes().volume);
    if (!view.limited) continue;
    subcells.insert(subcells.end(), view.values,
                    view.values + scheme.method().limiter()->kernels().sizes().volume);
  }
  Message message;
  message.put_sized(cells);
  message.put_sized(limited);
  message.put_sized(solution);
  message.put_sized(subcells);
  return message;
}

struct Contents {
  std::int64_t cells;
  std::int64_t limited;
  int finest_level;
  std::uint64_t checksum;
  std::vector<std::int64_t> cells_per_class;
};

Contents survey_all_ranks(const Scheme& scheme) {
  int finest = 0;
  for (const Cluster& cluster : scheme.mesh().clusters()) {
    for (const Cell& cell : cluster.cells) finest = std::max(finest, cell.level);
  }
  std::vector<std::int64_t> per_class(scheme.mesh().classes());
  for (int k = 0; k < count(per_class); ++k)
    per_class[k] = ranks::sum<std::int64_t>(scheme.mesh().cells_of(k));
  return {ranks::sum(scheme.tally().cells), ranks::sum(scheme.tally().limited), ranks::max(finest),
          scheme.checksum(), per_class};
}

/// The file while the root writes it.
class Writer {
 public:
  Writer(const Path& path, const Scheme& scheme, const Contents& contents)
      : file_(path.string(), H5F_ACC_TRUNC, H5::FileCreatPropList::DEFAULT, access()),
        cells_(file_, "cells", {static_cast<hsize_t>(contents.cells), 4}),
        limited_(file_, "limited", {static_cast<hsize_t>(contents.cells)}),
        solution_(file_, "solution",
                  shape_of(contents.cells, scheme.physics().fields(), scheme.kernels().basis())),
        subcells_(file_, "subcells",
                  shape_of(contents.limited, scheme.physics().fields(), subcell_basis(scheme))) {
    hdf5::write_number(file_, "format_version", checkpoint_format);
    hdf5::write_number(file_, "checksum", contents.checksum);
    hdf5::write_number(file_, "finest_level", contents.finest_level);
    hdf5::write_list(file_, "cells_per_class", contents.cells_per_class);
  }

  void write(const Settings& settings, const History& history) {
    hdf5::write_list(file_, "case", as_case_text(settings.resolved));
    hdf5::write_list(file_, "case_name", settings.name);
    hdf5::write_number(file_, "steps", history.clock.steps);
    hdf5::write_number(file_, "time", history.clock.time);
    hdf5::write_number(file_, "next_step_guess", history.clock.guess);
    hdf5::write_number(file_, "last_step_size", history.last_dt);
    hdf5::write_number(file_, "reruns", history.reruns);
    hdf5::write_number(file_, "steps_redone", history.steps_redone);
    hdf5::write_number(file_, "cell_updates", history.cell_updates);
    hdf5::write_number(file_, "next_review", history.next_review);
    hdf5::write_number(file_, "mesh_changes", history.mesh_changes);
    hdf5::write_number(file_, "troubled_cells_max", history.troubled_cells_max);
    hdf5::write_list(file_, "initial_totals", history.initial_totals);
    std::vector<double> times;
    std::string files;
    for (const Frame& frame : history.frames) {
      times.push_back(frame.time);
      files += frame.file + '\n';
    }
    hdf5::write_list(file_, "frame_times", times);
    hdf5::write_list(file_, "frame_files", files);
  }

  void append(Message& cluster) {
    cells_.append(cluster.take_sized<std::vector<int>>());
    limited_.append(cluster.take_sized<std::vector<char>>());
    solution_.append(cluster.take_sized<std::vector<double>>());
    subcells_.append(cluster.take_sized<std::vector<double>>());
  }

  void close() {
    cells_.close();
    limited_.close();
    solution_.close();
    subcells_.close();
    file_.close();
  }

 private:
  /// From the format of HDF5 1.10 on, all metadata have checksums.
  static H5::FileAccPropList access() {
    const H5::FileAccPropList list;
    list.setLibverBounds(H5F_LIBVER_V110, H5F_LIBVER_V110);
    return list;
  }

  static const Basis& subcell_basis(const Scheme& scheme) {
    const Subcells* limiter = scheme.method().limiter();
    return (limiter != nullptr ? limiter->kernels() : scheme.kernels()).basis();
  }

  H5::H5File file_;
  hdf5::Table<int> cells_;
  hdf5::Table<char> limited_;
  hdf5::Table<double> solution_;
  hdf5::Table<double> subcells_;
};

/// HDF5 does not recover from a write that fails, so a disk that is too full is found beforehand.
void try_room(const Path& draft, const Path& path, double bytes) {
  const int file = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (file < 0) fail_to_write(path);
  const int error = fallocate(file, 0, 0, static_cast<off_t>(bytes)) == 0 ? 0 : errno;
  close(file);
  errno = error;
  if (error != 0 && error != EOPNOTSUPP) fail_to_write(path);
}

}  // namespace

double checkpoint_bytes(const Discretisation& method, double cells, double limited_cells) {
  const Subcells* limiter = method.limiter();
  const double values =
      cells * (method.kernels().sizes().volume + 3) +
      (limiter != nullptr ? limited_cells * limiter->kernels().sizes().volume : 0);
  return 1.01 * sizeof(double) * values + std::min(1.2e6, sizeof(double) * values) + 1e5;
}

void write_checkpoint(const Path& path, const Scheme& scheme, const Settings& settings,
                      const History& history) {
  const Contents contents = survey_all_ranks(scheme);
  std::optional<Draft> draft;
  std::optional<Writer> writer;
  const auto guarded = [&](const auto& write) {
    try {
      write();
    } catch (const H5::Exception&) {
      fail_to_write(path);
    }
  };
  ranks::on_root([&] {
    hdf5::be_quiet();
    draft.emplace(path);
    try_room(draft->path(), path,
             checkpoint_bytes(scheme.method(), static_cast<double>(contents.cells),
                              static_cast<double>(contents.limited)));
    guarded([&] { writer.emplace(draft->path(), scheme, contents).write(settings, history); });
  });
  const std::vector<Cluster>& clusters = scheme.mesh().clusters();
  for (int k = 0, first = 0; k < scheme.mesh().classes(); ++k) {
    const auto number = static_cast<int>(std::ranges::count(clusters, k, &Cluster::step_class));
    ranks::stream_to_root(
        number, [&](int c) { return pack_cluster(scheme, first + c); },
        [&](int /*rank*/, Message& cluster) { guarded([&] { writer->append(cluster); }); });
    first += number;
  }
  ranks::on_root([&] {
    guarded([&] { writer->close(); });
    draft->commit(Draft::durably);
  });
}

}  // namespace tacet
