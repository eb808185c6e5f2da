#include "io/case/data.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "io/case/text.hpp"
#include "io/case/units.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

std::string attribute_text(const hdf5::Table& table, const char* attribute) {
  const std::vector texts = table.attribute(attribute).value_or(hdf5::Attribute{}).texts;
  return texts.empty() ? "" : trimmed(texts[0]);
}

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
  if (attribute_text(table, "NAME").starts_with("This is a netCDF dimension but not")) {
    throw hdf5::Failure(fmt::format(
        "its dimension {} has no coordinates. Add a variable of that name", in_quotes(name)));
  }
  Grid::Axis axis{table.read<double>(), stride, name};
  const double scale = table.has_number("scale_factor") ? table.number<double>("scale_factor") : 1;
  const double offset = table.has_number("add_offset") ? table.number<double>("add_offset") : 0;
  const bool is_single = table.storage().bits == 32 && !table.storage().is_integer;
  for (double& point : axis.points) {
    if (is_single)
      axis.rounding =
          std::max(axis.rounding, std::numeric_limits<float>::epsilon() * std::abs(scale * point));
    point = offset + scale * point;
  }
  const auto is_finite = [](double point) { return std::abs(point) < 1e36; };  // nor NetCDF's fill
  if (axis.points.empty() || !std::ranges::all_of(axis.points, is_finite) ||
      put_in_order(axis, first) >= 0) {
    throw hdf5::Failure(fmt::format(
        "its axis {} must have two or more finite values, which rise or fall. Sort or fill it",
        in_quotes(name)));
  }
  return axis;
}

/// 0 to 3 for x, y, z and time, by the attributes of the CF conventions or else by the name.
std::optional<int> direction_of(const hdf5::Table& table, const std::string& name) {
  const std::array<std::vector<std::string>, 4> words{
      {split("x east easting lon longitude grid_longitude projection_x_coordinate degrees_east",
             ' '),
       split("y north northing lat latitude grid_latitude projection_y_coordinate degrees_north",
             ' '),
       split("z depth elevation height altitude up down", ' '), split("t time", ' ')}};
  for (const std::string& clue :
       {attribute_text(table, "axis"), attribute_text(table, "standard_name"),
        attribute_text(table, "units"), attribute_text(table, "positive"), name}) {
    for (int direction = 0; direction < count(words); ++direction) {
      if (std::ranges::count(words[direction], lower_case(clue)) > 0) return direction;
    }
  }
  return std::nullopt;
}

/// An axis whose direction is known goes there. The others fill the gaps, the fastest first.
void sort_by_direction(std::vector<Grid::Axis>& axes,
                       std::span<const std::optional<int>> directions) {
  std::multimap<int, Grid::Axis> sorted;
  for (int i = 0; i < count(axes); ++i) {
    if (directions[i]) sorted.emplace(*directions[i], axes[i]);
  }
  for (int i = 0, place = 0; i < count(axes); ++i) {
    while (sorted.contains(place)) ++place;
    if (!directions[i]) sorted.emplace(place, axes[i]);
  }
  axes.clear();
  for (auto& [place, axis] : sorted) axes.push_back(std::move(axis));
}

}  // namespace

void note_units(const hdf5::Table& table, const std::string& name, Grid& grid) {
  if (const std::string units = attribute_text(table, "units"); !scaled_unit_in(units).empty())
    grid.scaled_units.push_back(name + " in " + units);
}

void read_axes(const hdf5::File& file, const std::string& dataset, Grid& grid) {
  const hdf5::Table table = file.table(dataset);
  const std::vector<std::string> names = axis_names(file, table, dataset);
  std::vector<std::optional<int>> directions;
  std::int64_t stride = 1;
  for (int i = count(names) - 1; i >= 0; stride *= table.shape()[i--]) {
    if (!is_axis(file, names[i], table.shape()[i])) {
      throw hdf5::Failure(fmt::format(
          "its shape is {}, so it needs an axis {} of {} values. Add that, or store the dataset in "
          "the order z, y, x",
          fmt::join(table.shape(), " by "), in_quotes(names[i]), table.shape()[i]));
    }
    const hdf5::Table points = file.table(names[i]);
    const std::string name = names[i].substr(names[i].rfind('/') + 1);
    grid.axes.push_back(axis_from(points, name, stride, grid.first));
    directions.push_back(direction_of(points, name));
    note_units(points, name, grid);
  }
  sort_by_direction(grid.axes, directions);
  grid.order_is_a_guess = std::count(directions.begin(), directions.end(), std::nullopt) > 1;
}

}  // namespace tacet
