#include "io/output/vtk.hpp"

#include "io/case/quantity.hpp"
#include "io/output/compressed_array.hpp"
#include "state/survey.hpp"

namespace tacet {
namespace {

// meshio reads no later version. VTK 9 knows from it to reorder the nodes of Lagrange hexahedra.
std::string file_header(const char* type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"{}Endian\" "
      "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n",
      type, std::endian::native == std::endian::little ? "Little" : "Big");
}

/// This rank's cells as one unstructured grid.
class Piece {
 public:
  explicit Piece(const Scheme& scheme) : scheme_(scheme), plain_(scheme.kernels().basis()) {
    if (const Subcells* limiter = scheme.method().limiter())
      limited_.emplace(limiter->kernels().basis());
    for (int c = 0; c < scheme.clusters(); ++c) {
      const Tally tally = *scheme.solution(c).tally[0];
      Extent next = before_.back().plus(plain_, tally.cells - tally.limited);
      before_.push_back(tally.limited > 0 ? next.plus(*limited_, tally.limited) : next);
    }
    add_geometry();
    add_data();
  }

  void write(Spool out) const {
    std::vector<std::uint64_t> offsets(arrays_.size());
    out.append({header(offsets)});
    const std::int64_t data = out.size();
    for (int i = 0; i < count(arrays_); ++i) {
      offsets[i] = out.size() - data;
      write_compressed_array(out, arrays_[i].size.bytes(before_.back()),
                             [&](Block& block) { fill(arrays_[i], block); });
    }
    out.append({"\n</AppendedData>\n</VTKFile>\n"});
    out.write_at(0, {header(offsets)});
    out.commit();
  }

  [[nodiscard]] std::string index(const std::vector<std::string>& pieces) const {
    std::string text = file_header("PUnstructuredGrid") + "<PUnstructuredGrid GhostLevel=\"0\">\n";
    for (const char* group : {"Points", "PointData", "CellData"}) {
      text += fmt::format("<P{}>\n", group);
      for (const Array& array : arrays_) {
        if (array.group == group) text += fmt::format("<PDataArray {}/>\n", array.attributes);
      }
      text += fmt::format("</P{}>\n", group);
    }
    for (const std::string& piece : pieces) text += fmt::format("<Piece Source=\"{}\"/>\n", piece);
    return text + "</PUnstructuredGrid>\n</VTKFile>\n";
  }

 private:
  struct Visit {
    CellView view;
    const VtkCells& shape;
    std::int64_t first_point;
  };
  /// A number of VTK's points and cells.
  struct Extent {
    std::int64_t points = 0;
    std::int64_t cells = 0;

    [[nodiscard]] Extent plus(const VtkCells& shape, std::int64_t times) const {
      return {points + times * shape.points(), cells + times * shape.cells};
    }
  };
  struct Size {
    int per_point = 0;
    int per_cell = 0;

    [[nodiscard]] std::uint64_t bytes(const Extent& extent) const {
      return per_point * extent.points + per_cell * extent.cells;
    }
  };
  using Fill = std::function<void(const Visit&, Block&)>;
  struct Array {
    std::string group;
    std::string attributes;
    Size size;
    Fill fill;
  };

  /// Visits the cells that have a part in a block.
  void fill(const Array& array, Block& block) const {
    const auto bytes = [&](const Extent& extent) { return array.size.bytes(extent); };
    const auto after = std::ranges::upper_bound(before_, block.first(), {}, bytes);
    Extent passed = after[-1];
    for (auto c = static_cast<int>(after - before_.begin()) - 1; !block.full(); ++c) {
      for (int cell = 0; cell < scheme_.mesh().cluster(c).size() && !block.full(); ++cell) {
        const CellView view = scheme_.view(c, cell);
        const VtkCells& shape = view.limited ? *limited_ : plain_;
        block.seek(bytes(passed));
        if (bytes(passed.plus(shape, 1)) > block.first())
          array.fill({view, shape, passed.points}, block);
        passed = passed.plus(shape, 1);
      }
    }
  }

  void add(const char* group, const std::string& name, const char* type, Size size, Fill fill,
           int components = 1) {
    arrays_.push_back(
        {group,
         fmt::format(R"(type="{}" Name="{}" NumberOfComponents="{}")", type, name, components),
         size, std::move(fill)});
  }

  void add_geometry() {
    add(
        "Points", "points", "Float64", {.per_point = 24},
        [this](const Visit& visit, Block& out) {
          const std::vector<double>& places = visit.shape.places;
          for (int point = 0; point < visit.shape.points(); ++point) {
            const auto [i, j, k] = digits(point, count(places));
            for (const double x :
                 scheme_.tree().position(visit.view.cell, {places[i], places[j], places[k]}))
              out.put(x);
          }
        },
        3);
    add("Cells", "connectivity", "Int64", {.per_point = 8}, [](const Visit& visit, Block& out) {
      for (const int point : visit.shape.connectivity) out.put(visit.first_point + point);
    });
    add("Cells", "offsets", "Int64", {.per_cell = 8}, [](const Visit& visit, Block& out) {
      for (std::int64_t i = 1; i <= visit.shape.cells; ++i)
        out.put(visit.first_point + i * visit.shape.points_per_cell());
    });
    add("Cells", "types", "UInt8", {.per_cell = 1}, [](const Visit& visit, Block& out) {
      for (int i = 0; i < visit.shape.cells; ++i) out.put(visit.shape.type);
    });
  }

  /// A scalar, or a vector with 0 for the components that it lacks.
  void add_field(const std::string& name, const std::vector<int>& fields) {
    const int components = fields.size() > 1 ? 3 : 1;
    add(
        "PointData", name, "Float64", {.per_point = 8 * components},
        [&kernels = scheme_.kernels(), fields, components](const Visit& visit, Block& out) {
          thread_local std::vector<double> values;
          sample_grid(kernels, visit.view, on_all_axes(visit.shape.sampling), values);
          const int points = visit.shape.points();
          for (int point = 0; point < points; ++point) {
            for (int i = 0; i < components; ++i)
              out.put(i < count(fields) ? values[fields[i] * points + point] : 0.0);
          }
        },
        components);
  }

  void add_data() {
    const std::vector<std::string> names = field_names(scheme_.physics().names());
    for (int field = 0; field < count(names); ++field) add_field(names[field], {field});
    for (const std::string& name : names) {
      if (!name.ends_with("_x")) continue;
      const std::string vector = name.substr(0, name.size() - 2);
      const std::vector<int> fields = components_of(vector, names);
      if (fields.size() > 1 && std::ranges::count(names, vector) == 0) add_field(vector, fields);
    }
    const auto add_label = [&](const char* name, int (*label)(const CellView&)) {
      add("CellData", name, "Int32", {.per_cell = 4}, [label](const Visit& visit, Block& out) {
        for (int i = 0; i < visit.shape.cells; ++i) out.put<std::int32_t>(label(visit.view));
      });
    };
    add_label("level", [](const CellView& view) { return view.cell.level; });
    add_label("troubled", [](const CellView& view) { return view.limited ? 1 : 0; });
    add_label("rank", [](const CellView& /*view*/) { return ranks::rank(); });
  }

  /// Its length does not depend on the offsets, so it can be written again once they are known.
  [[nodiscard]] std::string header(const std::vector<std::uint64_t>& offsets) const {
    std::string text =
        file_header("UnstructuredGrid") +
        fmt::format("<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n",
                    before_.back().points, before_.back().cells);
    for (const std::string group : {"Points", "Cells", "PointData", "CellData"}) {
      const std::string shown =
          fmt::format(" Scalars=\"{}\"", scheme_.physics().names().primitive[0]);
      text += fmt::format("<{}{}>\n", group, group == "PointData" ? shown : "");
      for (int i = 0; i < count(arrays_); ++i) {
        if (arrays_[i].group != group) continue;
        text += fmt::format("<DataArray {} format=\"appended\" offset={:<22}/>\n",
                            arrays_[i].attributes, fmt::format("\"{}\"", offsets[i]));
      }
      text += fmt::format("</{}>\n", group);
    }
    return text + "</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_";
  }

  const Scheme& scheme_;
  VtkCells plain_;
  std::optional<VtkCells> limited_;
  std::vector<Extent> before_{Extent{}};  ///< Each cluster, and the end.
  std::vector<Array> arrays_;
};

}  // namespace

Snapshot write_snapshot(const Scheme& scheme, const Path& directory, const std::string& stem,
                        Writer& writer) {
  const Piece piece(scheme);
  const bool has_folder = ranks::size() > 16;  // or a run's one folder would get too many files
  if (has_folder) ranks::on_root([&] { prepare_directory(directory / stem, 0); });
  const auto piece_name = [&](int rank) {
    if (ranks::size() == 1) return stem + ".vtu";
    return fmt::format("{}{}_rank{}.vtu", has_folder ? stem + '/' : "", stem, rank);
  };
  ranks::agree([&] {
    if (scheme.clusters() > 0) piece.write({writer, directory / piece_name(ranks::rank())});
  });
  if (ranks::size() == 1) return {piece_name(0), ""};

  Message writers;
  if (scheme.clusters() > 0) writers.put(ranks::rank());
  std::vector<std::string> pieces;
  for (writers = ranks::fold_to_root(std::move(writers)); !writers.exhausted();)
    pieces.push_back(piece_name(writers.take<int>()));
  return {stem + ".pvtu", piece.index(pieces)};
}

void write_frame_index(const Path& path, const std::vector<Frame>& frames) {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const auto& [time, file] : frames)
    text += fmt::format("<DataSet timestep=\"{}\" file=\"{}\"/>\n", time, file);
  write_text(path, text + "</Collection>\n</VTKFile>\n");
}

}  // namespace tacet
