#pragma once

#include "io/case/quantity.hpp"
#include "io/output/canvas.hpp"

namespace tacet {

/// The finite values that a scale can show, without the few most extreme.
Range extent_to_show(std::span<const double> values, bool logarithmic);

/// From dark to light, or through white where the values take both signs. A schlieren picture is
/// grey.
class ColourScale {
 public:
  ColourScale(const Quantity& quantity, Range extent);

  [[nodiscard]] const Scale& scale() const { return scale_; }
  [[nodiscard]] Colour at_share(double share) const;

 private:
  Scale scale_;
  std::vector<Colour> stops_;
};

std::uint32_t packed(const Colour& colour);

}  // namespace tacet
