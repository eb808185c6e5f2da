#pragma once

#include "io/case/reader.hpp"
#include "physics/maps/heights.hpp"

namespace tacet {

/// Moves some planes of base cells up and down, onto the surface and the interfaces. The cells
/// between them give way evenly, as far as they must. Any further ones stay boxes.
class Layers final : public Map {
 public:
  Layers(Reader& reader, const Domain& domain, int degree);

  [[nodiscard]] Point given(const Point& in_box) const override;
  [[nodiscard]] Point as_given(const Point& on_mesh) const override;

  /// From the top down. The first is the surface, and the last the bottom of the box.
  [[nodiscard]] const std::vector<Heights>& heights() const { return heights_; }
  [[nodiscard]] double cell_height() const { return 1 / box().inverse_width(0)[last_]; }

 private:
  void place_nodes(const Cell& base, std::span<Point> nodes) const override;

  void require_order() const;
  void choose_planes();
  [[nodiscard]] double in_box(double cells) const;
  /// The layer below a height that holds a place, which is given in cells from the bottom.
  [[nodiscard]] int layer_at(double cells) const;
  /// How far such a place is moved, if the heights above and below its layer are these.
  [[nodiscard]] double shift(int layer, double cells, double above, double below) const;

  int last_;
  std::vector<Heights> heights_;
  std::vector<int> planes_;   ///< For each height: the base cells below it.
  std::vector<int> reaches_;  ///< For each layer: the cells that give way at each end.
};

}  // namespace tacet
