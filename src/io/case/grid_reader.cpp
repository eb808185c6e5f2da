// Grids in HDF5 files, which those of NetCDF-4 are too.
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/case/data.hpp"
#include "io/case/text.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

/// What the stored numbers of a dataset mean, by the conventions of NetCDF.
class Encoding {
 public:
  Encoding(const hdf5::Table& table, const Grid& grid) : table_(table), storage_(table.storage()) {
    if (!storage_.missing_filter.empty()) {
      throw hdf5::Failure(
          fmt::format("it is compressed by the filter {}, which this HDF5 lacks. Save it with gzip",
                      storage_.missing_filter));
    }
    const std::vector flag = table.attribute("_Unsigned").value_or(hdf5::Attribute{}).texts;
    if (storage_.is_integer && storage_.is_signed && !flag.empty() && lower_case(flag[0]) == "true")
      wrap_ = std::ldexp(1.0, storage_.bits);
    gaps_ = numbers("missing_value");
    std::ranges::copy(table.has_number("_FillValue") ? numbers("_FillValue") : usual_fills(),
                      std::back_inserter(gaps_));
    for (const char* name : {"valid_range", "valid_min", "valid_max"}) add_bounds(name, grid);
  }

  /// Whether single precision holds its values exactly.
  [[nodiscard]] bool fits_float() const { return storage_.bits <= (storage_.is_integer ? 16 : 32); }

  [[nodiscard]] double unwrapped(double stored) const { return stored + (stored < 0 ? wrap_ : 0); }

  /// Null for a value that can be used.
  template <class Real>
  [[nodiscard]] const char* fault_of(Real value) const {
    if (!std::isfinite(value)) return "not finite";
    for (const double gap : gaps_) {
      if (value == static_cast<Real>(gap)) return "marked as missing";
    }
    const bool is_valid = static_cast<Real>(low_) <= value && value <= static_cast<Real>(high_);
    return is_valid ? nullptr : "outside the valid range that the file gives";
  }

 private:
  [[nodiscard]] std::vector<double> numbers(const char* name) const {
    const std::optional<hdf5::Attribute> given = table_.attribute(name);
    if (!given) return {};
    if (given->numbers.empty())
      throw hdf5::Failure(fmt::format("its attribute {} is not a number. Store it as one", name));
    std::vector<double> values = given->numbers;
    for (double& value : values) value = given->is_integer ? unwrapped(value) : value;
    return values;
  }

  /// HDF5 may have one of its own. NetCDF marks gaps by the end of a type's range.
  [[nodiscard]] std::vector<double> usual_fills() const {
    if (wrap_ > 0) return {};  // that end is then in the middle
    std::vector<double> fills;
    if (storage_.fill) fills.push_back(*storage_.fill);
    if (!storage_.is_integer) fills.push_back(9.9692099683868690e36);
    if (storage_.is_integer && storage_.bits > 8 && !table_.dimension_scales().empty()) {
      fills.push_back(storage_.is_signed ? 1 - std::ldexp(1.0, storage_.bits - 1)
                                         : std::ldexp(1.0, storage_.bits) - 1);
    }
    return fills;
  }

  /// Packed data often have their bounds in the units of the result.
  void add_bounds(const std::string& name, const Grid& grid) {
    const std::vector<double> given = numbers(name.c_str());
    if (given.empty()) return;
    std::array bounds{name == "valid_max" ? -infinity : given.front(),
                      name == "valid_min" ? infinity : given.back()};
    if (storage_.is_integer && !table_.attribute(name.c_str())->is_integer) {
      for (double& bound : bounds) bound = std::round((bound - grid.offset) / grid.scale);
      std::ranges::sort(bounds);
    }
    low_ = std::max(low_, bounds[0]);
    high_ = std::min(high_, bounds[1]);
  }

  static constexpr double infinity = std::numeric_limits<double>::infinity();
  const hdf5::Table& table_;
  hdf5::Table::Storage storage_;
  double wrap_ = 0;  ///< What a negative number lacks, if the file says that there are none.
  std::vector<double> gaps_;
  double low_ = -infinity;
  double high_ = infinity;
};

template <class Real>
std::vector<Real> values_of(const hdf5::Table& table, const Encoding& encoding) {
  std::vector<Real> values = table.read<Real>();
  for (Real& value : values) {
    value = static_cast<Real>(encoding.unwrapped(value));
    const char* fault = encoding.fault_of(value);
    if (fault == nullptr) continue;
    hdf5::Shape index = table.shape();
    for (std::int64_t rest = &value - values.data(), i = count(index) - 1; i >= 0;
         rest /= table.shape()[i--])
      index[i] = rest % table.shape()[i];
    throw hdf5::Failure(
        fmt::format("its value [{}] is {:g}, which is {}. Fill the gaps of the model",
                    fmt::join(index, ", "), value, fault));
  }
  return values;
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
    read_axes(file, dataset, grid);
    note_units(table, dataset, grid);
    if (table.has_number("scale_factor")) grid.scale = table.number<double>("scale_factor");
    if (table.has_number("add_offset")) grid.offset = table.number<double>("add_offset");
    const Encoding encoding(table, grid);
    if (encoding.fits_float()) {
      grid.values = values_of<float>(table, encoding);
    } else {
      grid.values = values_of<double>(table, encoding);
    }
    return grid;
  } catch (const hdf5::Failure& failure) {
    key.fail(fmt::format("cannot use {}:{}: {}.", path.string(), dataset, failure.what()));
  }
}

}  // namespace tacet
