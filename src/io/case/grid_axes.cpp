#include "io/case/data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/case/text.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

bool is_axis(const hdf5::File& file, const std::string& name, std::int64_t length) {
  return file.has_table(name) && file.table(name).shape() == hdf5::Shape{length};
}

/// Those of z, y and x that fit the shape. A map comes before a section, but a profile has no usual
/// direction.
std::vector<std::string> axes_beside(const hdf5::File& file, const hdf5::Shape& shape,
                                     const std::string& group) {
  const std::array<std::vector<std::string>, 3> choices{
      {{"x", "y", "z"}, {"yx", "zx", "zy"}, {"zyx"}}};
  std::vector<std::string> fitting = choices[shape.size() - 1];
  std::erase_if(fitting, [&](const std::string& letters) {
    for (int i = 0; i < count(shape); ++i) {
      if (!is_axis(file, group + letters[i], shape[i])) return true;
    }
    return false;
  });
  if (fitting.size() > 1 && fitting[0] != "yx") {
    throw hdf5::Failure(
        fmt::format("its axes could be {}. Label its dimensions, or put it in a group with its "
                    "own axes",
                    fmt::join(fitting, " or ")));
  }
  std::vector<std::string> names;
  for (const char letter : fitting.empty() ? choices[shape.size() - 1][0] : fitting[0])
    names.push_back(group + letter);
  return names;
}

/// The slowest first: those that are attached, as NetCDF does, or else labelled, or else beside it.
std::vector<std::string> axis_names(const hdf5::File& file, const hdf5::Table& table,
                                    const std::string& dataset) {
  const std::string group = dataset.substr(0, dataset.rfind('/') + 1);
  std::vector<std::string> names = table.dimension_scales();
  std::vector labels = table.attribute("DIMENSION_LABELS").value_or(hdf5::Attribute{}).texts;
  names.resize(table.shape().size());
  labels.resize(names.size());
  for (int i = 0; i < count(names); ++i) {
    if (!names[i].empty()) continue;
    names[i] = labels[i].empty() ? axes_beside(file, table.shape(), group)[i] : group + labels[i];
  }
  return names;
}

Grid::Axis axis_from(const hdf5::Table& table, const std::string& name, std::int64_t stride,
                     std::int64_t& first) {
  const std::vector marks = table.attribute("NAME").value_or(hdf5::Attribute{}).texts;
  if (!marks.empty() && marks[0].starts_with("This is a netCDF dimension but not")) {
    throw hdf5::Failure(fmt::format(
        "its dimension {} has no coordinates. Add a variable of that name", in_quotes(name)));
  }
  Grid::Axis axis{table.read<double>(), stride, name};
  const double scale = table.has_number("scale_factor") ? table.number<double>("scale_factor") : 1;
  const double offset = table.has_number("add_offset") ? table.number<double>("add_offset") : 0;
  for (double& point : axis.points) point = offset + scale * point;
  const auto is_finite = [](double point) { return std::abs(point) < 1e36; };  // nor NetCDF's fill
  if (axis.points.empty() || !std::ranges::all_of(axis.points, is_finite) ||
      put_in_order(axis, first) >= 0) {
    throw hdf5::Failure(fmt::format(
        "its axis {} must have two or more finite values, which rise or fall. Sort or fill it",
        in_quotes(name)));
  }
  return axis;
}

/// An axis whose name tells its direction goes there. The others fill the gaps, the fastest first.
void sort_by_direction(std::vector<Grid::Axis>& axes) {
  static const std::map<std::string, int> directions{
      {"x", 0}, {"east", 0},  {"easting", 0},   {"lon", 0},    {"longitude", 0},
      {"y", 1}, {"north", 1}, {"northing", 1},  {"lat", 1},    {"latitude", 1},
      {"z", 2}, {"depth", 2}, {"elevation", 2}, {"height", 2}, {"up", 2},
      {"t", 3}, {"time", 3}};
  std::multimap<int, Grid::Axis> sorted;
  for (const Grid::Axis& axis : axes) {
    if (const auto known = directions.find(lower_case(axis.name)); known != directions.end())
      sorted.emplace(known->second, axis);
  }
  for (int place = 0; const Grid::Axis& axis : axes) {
    while (sorted.contains(place)) ++place;
    if (!directions.contains(lower_case(axis.name))) sorted.emplace(place, axis);
  }
  axes.clear();
  for (auto& [place, axis] : sorted) axes.push_back(std::move(axis));
}

}  // namespace

void read_axes(const hdf5::File& file, const std::string& dataset, Grid& grid) {
  const hdf5::Table table = file.table(dataset);
  const std::vector<std::string> names = axis_names(file, table, dataset);
  std::int64_t stride = 1;
  for (int i = count(names) - 1; i >= 0; stride *= table.shape()[i--]) {
    if (!is_axis(file, names[i], table.shape()[i])) {
      throw hdf5::Failure(fmt::format(
          "its shape is {}, so it needs an axis {} of {} values. Add that, or store the dataset in "
          "the order z, y, x",
          fmt::join(table.shape(), " by "), in_quotes(names[i]), table.shape()[i]));
    }
    grid.axes.push_back(axis_from(file.table(names[i]), names[i].substr(names[i].rfind('/') + 1),
                                  stride, grid.first));
  }
  sort_by_direction(grid.axes);
}

}  // namespace tacet
