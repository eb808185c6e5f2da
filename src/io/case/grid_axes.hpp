// Which datasets are the axes of a grid, and which argument of its function each one is.
#pragma once

#include "io/case/data.hpp"
#include "io/hdf5.hpp"

namespace tacet {

/// Sets the grid's axes and its `first`. Throws an `hdf5::Failure` that says what is wrong.
void read_axes(const hdf5::File& file, const std::string& dataset, Grid& grid);

}  // namespace tacet
