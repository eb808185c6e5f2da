// Grids in HDF5 files, which those of NetCDF-4 are too.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/case/data.hpp"
#include "io/case/text.hpp"
#include "io/hdf5.hpp"
#include "support/geometry.hpp"

namespace tacet {
namespace {

/// The slowest first: those that NetCDF has attached, or else z, y and x beside the dataset.
std::vector<std::string> axis_names(const hdf5::Table& table, const std::string& dataset) {
  std::vector<std::string> names = table.dimension_scales();
  const std::string group = dataset.substr(0, dataset.rfind('/') + 1);
  names.resize(table.shape().size());
  for (int i = 0; i < count(names); ++i) {
    if (names[i].empty()) names[i] = group + "xyz"[count(names) - 1 - i];
  }
  return names;
}

std::vector<Grid::Axis> read_axes(const hdf5::File& file, const hdf5::Table& table,
                                  const std::string& dataset, std::int64_t& first) {
  const std::vector<std::string> names = axis_names(table, dataset);
  std::vector<std::pair<std::string, Grid::Axis>> named;
  std::int64_t stride = 1;
  for (int i = count(names) - 1; i >= 0; stride *= table.shape()[i--]) {
    if (!file.has_table(names[i]) ||
        file.table(names[i]).shape() != hdf5::Shape{table.shape()[i]}) {
      throw hdf5::Failure(fmt::format(
          "its shape is {}, so it needs an axis {} of {} values. Add that, or store the dataset in "
          "the order z, y, x",
          fmt::join(table.shape(), " by "), in_quotes(names[i]), table.shape()[i]));
    }
    Grid::Axis axis{file.table(names[i]).read<double>(), stride};
    const auto is_finite = [](double point) { return std::isfinite(point); };
    if (axis.points.empty() || !std::ranges::all_of(axis.points, is_finite) ||
        put_in_order(axis, first) >= 0) {
      throw hdf5::Failure(fmt::format(
          "its axis {} must have two or more finite values, which rise or fall. Sort or fill it",
          in_quotes(names[i])));
    }
    named.emplace_back(lower_case(names[i].substr(names[i].rfind('/') + 1)), std::move(axis));
  }
  const auto is_cartesian = [](const auto& axis) {
    return axis.first == "x" || axis.first == "y" || axis.first == "z";
  };
  if (std::ranges::all_of(named, is_cartesian))
    std::ranges::sort(named, {}, [](const auto& axis) { return axis.first; });
  std::vector<Grid::Axis> axes;
  for (auto& [name, axis] : named) axes.push_back(std::move(axis));
  return axes;
}

template <class Real>
std::vector<Real> values_of(const hdf5::Table& table) {
  constexpr double unwritten = 9.9692099683868690e36;  // NetCDF's mark, unless it is given one
  std::array<Real, 2> gaps{};
  for (int i = 0; const char* name : {"_FillValue", "missing_value"})
    gaps[i++] = static_cast<Real>(table.has_number(name) ? table.number<double>(name) : unwritten);
  std::vector<Real> values = table.read<Real>();
  const auto bad = std::ranges::find_if(values, [=](Real value) {
    return !std::isfinite(value) || value == gaps[0] || value == gaps[1];
  });
  if (bad == values.end()) return values;
  hdf5::Shape index = table.shape();
  for (std::int64_t rest = bad - values.begin(), i = count(index) - 1; i >= 0;
       rest /= table.shape()[i--])
    index[i] = rest % table.shape()[i];
  throw hdf5::Failure(fmt::format("its value [{}] is {}. Fill the gaps of the model",
                                  fmt::join(index, ", "),
                                  std::isfinite(*bad) ? "marked as missing" : "not finite"));
}

}  // namespace

Grid read_grid(const Entry& key, const std::filesystem::path& path, const std::string& dataset) {
  try {
    const hdf5::File file(path, hdf5::File::reading);
    if (!file.has_table(dataset)) {
      key.fail(fmt::format("{}: name one of its datasets after a colon, as in {}:vs. It has {}.",
                           path.string(), path.filename().string(), fmt::join(file.names(), ", ")));
    }
    const hdf5::Table table = file.table(dataset);
    if (table.shape().size() > 3)
      throw hdf5::Failure("it has more than three axes. Store a part of it by itself");
    Grid grid;
    grid.axes = read_axes(file, table, dataset, grid.first);
    if (table.has_number("scale_factor")) grid.scale = table.number<double>("scale_factor");
    if (table.has_number("add_offset")) grid.offset = table.number<double>("add_offset");
    if (table.fits_float()) {
      grid.values = values_of<float>(table);
    } else {
      grid.values = values_of<double>(table);
    }
    return grid;
  } catch (const hdf5::Failure& failure) {
    key.fail(fmt::format("cannot use {}:{}: {}.", path.string(), dataset, failure.what()));
  }
}

}  // namespace tacet
