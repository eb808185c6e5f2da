#include "io/output/colours.hpp"

namespace tacet {

Range extent_to_show(std::span<const double> values, bool logarithmic) {
  std::vector<double> shown;
  std::ranges::copy_if(values, std::back_inserter(shown), [=](double value) {
    return std::isfinite(value) && (value > 0 || !logarithmic);
  });
  if (shown.empty())
    return {std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
  const auto at_rank = [&](std::size_t rank) {
    std::ranges::nth_element(shown, shown.begin() + static_cast<std::ptrdiff_t>(rank));
    return shown[rank];
  };
  const auto [low, high] = std::ranges::minmax(shown);
  const Range most{at_rank(shown.size() / 200), at_rank(shown.size() - 1 - shown.size() / 200)};
  // A spot, such as that of a source, is left out only if it would hide all else.
  const double width = most.high - most.low;
  if (logarithmic || width < 1e-3 * (high - low)) return {low, high};
  return {std::max(low, most.low - 3 * width), std::min(high, most.high + 3 * width)};
}

ColourScale::ColourScale(const Quantity& quantity, Range extent)
    : scale_{quantity.range.value_or(extent.drawable()), quantity.logarithmic},
      stops_{{0.16, 0.07, 0.35},
             {0.2, 0.33, 0.6},
             {0.1, 0.58, 0.6},
             {0.45, 0.8, 0.38},
             {0.99, 0.92, 0.3}} {
  Range& range = scale_.range;
  const bool is_grey = quantity.kind == Quantity::schlieren;
  const double size = std::max(-range.low, range.high);
  if (is_grey) stops_ = {{1, 1, 1}, {0.7, 0.7, 0.7}, {0, 0, 0}};
  if (scale_.logarithmic && !quantity.range)
    range.low = is_grey ? range.high / 300 : std::max(range.low, 1e-10 * range.high);
  if (std::min(-range.low, range.high) > 0.2 * size) {
    if (!quantity.range) range = {-size, size};
    if (range.low == -range.high)
      stops_ = {{0.05, 0.2, 0.5},
                {0.35, 0.6, 0.85},
                {0.97, 0.97, 0.96},
                {0.93, 0.55, 0.35},
                {0.55, 0.05, 0.1}};
  }
}

Colour ColourScale::at_share(double share) const {
  if (std::isnan(share)) return {1, 0, 1};
  const double place = std::clamp(share, 0.0, 1.0) * (count(stops_) - 1);
  const int below = std::min(static_cast<int>(place), count(stops_) - 2);
  Colour colour{};
  for (int i = 0; i < 3; ++i)
    colour[i] = stops_[below][i] + (place - below) * (stops_[below + 1][i] - stops_[below][i]);
  return colour;
}

std::uint32_t packed(const Colour& colour) {
  std::uint32_t bits = 0;
  for (const double part : colour) bits = bits << 8 | std::lround(255 * part);
  return bits;
}

}  // namespace tacet
