#pragma once

#include <vector>

#include "io/files.hpp"

namespace tacet {

struct Curve {
  std::string name;
  std::vector<double> x;
  std::vector<double> y;
};

struct Panel {
  std::string title;
  std::vector<Curve> curves;
};

struct Plot {
  std::string title;
  std::string x_name;
  std::vector<Panel> panels;  ///< The curves of the first name the colours of all.
  bool logarithmic = false;   ///< Along both axes, with a mark at each point.

  /// Takes out the panels that hold only round-off, and returns what they said in words. A
  /// component is measured by the largest of its vector or tensor.
  std::string drop_flat_panels();
};

/// Panels above each other, as a PNG.
void write_plot(const Path& path, Plot plot);

}  // namespace tacet
