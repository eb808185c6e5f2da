#pragma once

#include <vector>

#include "io/files.hpp"

namespace tacet {

/// Rows of values at rising times, as a receiver's file has them.
struct TimeSeries {
  std::vector<std::string> names;  ///< Of the columns after the time.
  std::vector<double> times;
  std::vector<std::vector<double>> columns;

  static TimeSeries read(const Path& path);
  void write(const Path& path) const;
};

struct Resampling {
  double interval;
  int points;         ///< Of each polynomial, which is the order in time.
  bool keeps_bounds;  ///< No value leaves the range of its points, as it would at a shock.
  std::vector<std::string> integrals{};  ///< Names for those of the first columns, which it adds.
};

/// At each multiple of the interval between the first time and the last.
TimeSeries resampled(const TimeSeries& steps, const Resampling& how);

}  // namespace tacet
