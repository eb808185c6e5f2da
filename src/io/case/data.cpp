#include "io/case/data.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/case/sheet.hpp"
#include "io/case/text.hpp"
#include "parallel/ranks.hpp"
#include "support/hash.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

namespace fs = std::filesystem;

std::uint64_t fingerprint_of(const Grid& grid) {
  Hash hash;
  for (const Grid::Axis& axis : grid.axes) hash.add(axis.points);
  hash.add(std::array{grid.scale, grid.offset});
  std::visit(
      [&](const auto& values) {
        for (const double value : values) hash.add({&value, 1});
      },
      grid.values);
  return hash.value();
}

bool counts_rows(const std::vector<double>& column) {
  return (column[0] == 0 || column[0] == 1) &&
         std::ranges::adjacent_find(column, [](double a, double b) { return b != a + 1; }) ==
             column.end();
}

std::shared_ptr<const Grid> load(const Entry& key, const fs::path& path, const std::string& part) {
  static std::map<std::tuple<fs::path, std::string, fs::file_time_type>, std::weak_ptr<const Grid>>
      loaded;
  require_readable(key, path);
  std::weak_ptr<const Grid>& known = loaded[{path, part, fs::last_write_time(path)}];
  if (auto grid = known.lock()) return grid;
  std::string start(3, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), 3);
  if (start == "CDF") {
    key.fail(path.string() +
             " is a classic NetCDF file. Convert it to NetCDF-4, as `nccopy -k nc4` does.");
  }
  auto grid = std::make_shared<Grid>(hdf5::is_hdf5(path) ? read_grid(key, path, part)
                                                         : read_table(key, path, part));
  grid->fingerprint = fingerprint_of(*grid);
  known = grid;
  return grid;
}

/// The upper end of the interval that holds a place. Most axes are even, and need no search.
std::vector<double>::const_iterator end_of_interval(const std::vector<double>& points,
                                                    double place) {
  const double guess =
      (place - points.front()) / (points.back() - points.front()) * (count(points) - 1);
  if (guess >= 0 && guess < count(points) - 1) {
    const auto above = points.begin() + static_cast<int>(guess) + 1;
    if (above[-1] <= place && place < *above) return above;
  }
  return std::upper_bound(points.begin() + 1, points.end() - 1, place);
}

}  // namespace

double Grid::bytes() const {
  return std::visit([](const auto& all) { return 1.0 * std::span(all).size_bytes(); }, values);
}

std::string Grid::arguments() const {
  std::vector<std::string> parts;
  for (const auto& [points, stride, name, rounding] : axes) {
    parts.push_back(fmt::format("{} from {:g} to {:g}",
                                name.empty() ? "an argument" : printable(name), points.front(),
                                points.back()));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

int put_in_order(Grid::Axis& axis, std::int64_t& first) {
  std::vector<double>& points = axis.points;
  const bool falls = points.back() < points.front();
  for (int i = 1; i < count(points); ++i) {
    const bool turns = falls ? points[i] > points[i - 1] : points[i] < points[i - 1];
    if (turns || (i > 1 && points[i] == points[i - 2])) return i;
  }
  if (points.back() == points.front()) return count(points) - 1;
  if (!falls) return -1;
  std::ranges::reverse(points);
  first += axis.stride * (count(points) - 1);
  axis.stride = -axis.stride;
  return -1;
}

Grid read_table(const Entry& key, const fs::path& path, const std::string& column) {
  const Sheet sheet(key, path);
  const std::optional<int> chosen = column.empty() ? 1 : sheet.column(column);
  if (!chosen || (column.empty() && sheet.columns() != 2)) {
    sheet.fail(fmt::format(
        "{}. {}",
        chosen ? fmt::format("it has {} columns, and not two", sheet.columns())
               : "it has no column " + in_quotes(column),
        sheet.header().empty()
            ? "Give it a header, and name a column as in FILE.csv:vs. Decimal commas need "
              "semicolons between the columns."
            : fmt::format("Name one of {} after a colon, as in {}:{}.",
                          fmt::join(sheet.header(), ", "), path.filename().string(),
                          sheet.header().back())));
  }
  Grid grid{.axes = {{}}, .values = {}};
  for (int row = 0; row < sheet.rows(); ++row) {
    grid.axes[0].points.push_back(sheet.number(row, 0));
    std::get<0>(grid.values).push_back(sheet.number(row, *chosen));
  }
  if (!sheet.header().empty()) grid.axes[0].name = sheet.header()[0];
  if (std::string units = sheet.in_scaled_units(std::array{0, *chosen}); !units.empty())
    grid.scaled_units.push_back(std::move(units));
  if (sheet.columns() > 2 && grid.axes[0].name.empty() && counts_rows(grid.axes[0].points)) {
    sheet.fail(
        "its first column has no name and counts the rows, as an index from pandas or R does. "
        "Remove it, or name it if it is the argument.");
  }
  if (const int row = put_in_order(grid.axes[0], grid.first); row >= 0) {
    sheet.place(row).fail(
        "the first column must rise or fall throughout, over two or more rows. Sort the rows. A "
        "value may come twice, for a jump.");
  }
  return grid;
}

DataFunction::DataFunction(const CaseFile& file, const Entry& entry) : entry_(entry) {
  entry_.value = file.path_of(entry).string();
  ranks::agree([&] {
    // A folder's name may have a colon too, and a dataset's a slash.
    std::size_t colon = entry_.value.size();
    std::error_code ignored;
    while (colon != std::string::npos &&
           !fs::is_regular_file(entry_.value.substr(0, colon), ignored))
      colon = entry_.value.rfind(':', colon - 1);
    if (colon == std::string::npos) colon = std::min(entry_.value.rfind(':'), entry_.value.size());
    grid_ = load(entry, entry_.value.substr(0, colon),
                 trimmed(entry_.value.substr(std::min(colon + 1, entry_.value.size()))));
  });
}

double DataFunction::at(std::span<const double> point) const {
  for (int a = 0; a < count(point); ++a) {
    const Grid::Axis& axis = grid_->axes[a];
    const double slack = std::max(axis.rounding, 1e-7 * (axis.points.back() - axis.points.front()));
    if (!(axis.points.front() - slack <= point[a] && point[a] <= axis.points.back() + slack))
      refuse(point, a);
  }
  return nearest(point);
}

/// Along the axis `differenced`, if there is one, it takes the slope instead.
double DataFunction::interpolate(std::span<const double> point, int differenced) const {
  const Grid& grid = *grid_;
  const int d = count(point);
  std::int64_t first = grid.first;
  Point share{};
  for (int a = 0; a < d; ++a) {
    const std::vector<double>& points = grid.axes[a].points;
    const auto above = end_of_interval(points, point[a]);
    const double width = *above - above[-1];
    share[a] = width > 0 ? std::clamp((point[a] - above[-1]) / width, 0.0, 1.0) : 1;
    if (a == differenced) share[a] = width > 0 ? 1 / width : 0;
    first += (above - 1 - points.begin()) * grid.axes[a].stride;
  }
  std::array<double, 8> corners{};
  for (int corner = 0; corner < 1 << d; ++corner) {
    std::int64_t place = first;
    for (int a = 0; a < d; ++a) place += (corner >> a & 1) * grid.axes[a].stride;
    corners[corner] =
        std::visit([=](const auto& all) -> double { return all[place]; }, grid.values);
  }
  // This keeps a constant layer exactly constant, which makes its cells cheaper.
  for (int a = d - 1; a >= 0; --a) {
    for (int i = 0; i < 1 << a; ++i)
      corners[i] = a == differenced ? share[a] * (corners[i + (1 << a)] - corners[i])
                                    : std::lerp(corners[i], corners[i + (1 << a)], share[a]);
  }
  return (differenced < 0 ? grid.offset : 0) + grid.scale * corners[0];
}

DataFunction::Piece DataFunction::piece_near(double place) const {
  const Grid& grid = *grid_;
  const Grid::Axis& axis = grid.axes[0];
  const auto above = end_of_interval(axis.points, place);
  const auto stored = [&](auto at) {
    const std::int64_t index = grid.first + (at - axis.points.begin()) * axis.stride;
    return std::visit([=](const auto& all) -> double { return all[index]; }, grid.values);
  };
  return {above[-1], *above, grid.offset + grid.scale * stored(above - 1),
          grid.scale * (stored(above) - stored(above - 1)) / (*above - above[-1])};
}

void DataFunction::refuse(std::span<const double> point, int axis) const {
  const std::vector<double>& points = grid_->axes[axis].points;
  throw Error(
      2,
      fmt::format("{}: a formula asks for {}({:.10g}), but {} runs from {:.10g} to {:.10g} in {}. "
                  "Extend the data, check the units and signs, or bound the argument with "
                  "min and max.",
                  entry_.place(), entry_.name(), fmt::join(point, ", "),
                  point.size() > 1
                      ? fmt::format("argument {} ({})", axis + 1, grid_->axes[axis].name)
                      : "the argument",
                  points.front(), points.back(), entry_.value),
      Error::on_this_rank);
}

}  // namespace tacet
