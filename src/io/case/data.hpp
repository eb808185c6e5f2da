// What [data] names: values on a grid of one to three axes, as a function for formulas.
#pragma once

#include <memory>
#include <variant>

#include "io/case/case_file.hpp"
#include "io/hdf5.hpp"

namespace tacet {

struct Grid {
  /// One for each argument. The points rise, and one that comes twice is a jump.
  struct Axis {
    std::vector<double> points;
    std::int64_t stride = 1;
    std::string name{};   ///< Empty in a table without a header.
    double rounding = 0;  ///< By which its ends may fall short of what was meant.
  };
  std::vector<Axis> axes;
  std::int64_t first = 0;  ///< The place of the value at the first point of every axis.
  std::variant<std::vector<double>, std::vector<float>> values;
  double scale = 1;  ///< Of the stored values,
  double offset = 0;
  std::uint64_t fingerprint = 0;
  std::vector<std::string> scaled_units{};  ///< Such as "depth in km".
  bool order_is_a_guess = false;            ///< Nothing tells the directions of two of the axes.

  [[nodiscard]] double bytes() const;

  /// "x from 0 to 1, depth from 0 to 9".
  [[nodiscard]] std::string arguments() const;
};

/// The first column of a table against its second, or against the one that is named.
Grid read_table(const Entry& key, const std::filesystem::path& path, const std::string& column);
Grid read_grid(const Entry& key, const std::filesystem::path& path, const std::string& dataset);

/// Turns an axis round if it falls. Returns the place of a point that is out of order, or -1.
int put_in_order(Grid::Axis& axis, std::int64_t& first);

/// All threads share one, and all cases in a process share its values.
class DataFunction {
 public:
  /// All ranks call this.
  DataFunction(const CaseFile& file, const Entry& entry);

  /// With an absolute path.
  [[nodiscard]] const Entry& entry() const { return entry_; }
  [[nodiscard]] const Grid& grid() const { return *grid_; }

  /// Interpolates linearly. At a jump it takes the upper side. Throws outside the grid.
  [[nodiscard]] double at(std::span<const double> point) const;

  /// The same, but outside the grid it takes the nearest value.
  [[nodiscard]] double nearest(std::span<const double> point) const {
    return interpolate(point, -1);
  }
  [[nodiscard]] double slope(std::span<const double> point, int axis) const {
    return interpolate(point, axis);
  }

  /// The straight piece of a function of one argument, from `lower` to just below `upper`.
  struct Piece {
    double lower = 0;
    double upper = 0;
    double value = 0;  ///< At `lower`.
    double slope = 0;

    [[nodiscard]] bool holds(double place) const { return lower <= place && place < upper; }
  };
  [[nodiscard]] Piece piece_near(double place) const;

 private:
  [[nodiscard]] double interpolate(std::span<const double> point, int differenced) const;
  [[noreturn]] void refuse(std::span<const double> point, int axis) const;

  Entry entry_;
  std::shared_ptr<const Grid> grid_;
};

/// Adds to `Grid::scaled_units` what the attributes of a dataset say.
void note_units(const hdf5::Table& table, const std::string& name, Grid& grid);

/// Sets the grid's axes and its `first`. Throws an `hdf5::Failure` that says what is wrong.
void read_axes(const hdf5::File& file, const std::string& dataset, Grid& grid);

}  // namespace tacet
