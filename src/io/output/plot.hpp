#pragma once

#include <string>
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

/// Panels above each other, as a PNG. The curves of the first name the colours of all.
void write_plot(const Path& path, const std::string& title, const std::string& x_name,
                const std::vector<Panel>& panels);

}  // namespace tacet
