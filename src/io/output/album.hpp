#pragma once

#include "io/case/settings.hpp"
#include "io/output/colours.hpp"
#include "io/output/raster.hpp"
#include "io/output/vtk.hpp"

namespace tacet {

/// The pictures of a run. All ranks make every call.
class Album {
 public:
  Album(const Settings& settings, const Scheme& scheme);

  /// Has the latest picture of each quantity drawn on a scale of its own, and with a `frame` kept
  /// as that one too. The album must outlive the writer's jobs.
  void draw(double time, std::optional<int> frame, Writer& writer) const;

  /// Draws the frames from the `first` on again on one scale, and as an animation.
  void finish(const std::vector<Frame>& frames, int first, bool may_resume) const;

 private:
  [[nodiscard]] Path file_of(int quantity, std::optional<int> frame, const char* extension) const;
  [[nodiscard]] Path raster_of(int quantity, int frame) const;
  void write_picture(int quantity, std::optional<int> frame, const Raster& raster) const;
  void finish_quantity(int quantity, const std::vector<Frame>& frames, int first) const;

  const Settings& settings_;
  const Scheme& scheme_;
  const std::vector<Quantity>& quantities_;
  View view_;
};

/// A raster with its axes, a colour bar, the mesh, and the sources and receivers.
Canvas draw_picture(const Settings& settings, const View& view, const Quantity& quantity,
                    const Raster& raster, const ColourScale& colours);

/// All colours that such a picture has many pixels of.
std::vector<std::uint32_t> palette_of(const ColourScale& colours);

}  // namespace tacet
