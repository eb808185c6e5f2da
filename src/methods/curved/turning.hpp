// A curved face takes the equation's own Riemann solver and walls, in a frame that is turned until
// the face's normal lies along its axis of the box.
#pragma once

#include "pde/metric.hpp"

namespace tacet {

/// Those of the points of one face.
class Frames {
 public:
  /// For the mean of two sides' normals, which differ by round-off. Their lengths are the areas.
  void set(int dimension, int axis, const std::array<ConstFields, 2>& normals, int points);

  [[nodiscard]] int points() const { return points_; }
  /// The entries of the rotation, row by row. The area and its inverse follow.
  [[nodiscard]] ConstFields entries() const { return {room_.data(), points_}; }

 private:
  Buffer room_;
  int points_ = 0;
};

/// How some fields change when the axes turn.
class Turning {
 public:
  struct Part {
    int rank;                   ///< 0, 1 or 2.
    std::array<int, 6> fields;  ///< A symmetric tensor has xx, yy, zz, and then xy, xz, yz.
    double shear = 1;           ///< The factor with which it holds the last three.
    bool has_area = false;      ///< It is a flux through a face, and in a frame is one per area.
  };

  Turning() = default;
  Turning(int dimension, std::vector<Part> parts)
      : dimension_(dimension), parts_(std::move(parts)) {}

  /// By the names of an equation's fields, which end in the letters of their axes. Empty if its
  /// flux does not turn with those. `sample` is a physical state, in primitives.
  static std::optional<Turning> of(const Physics& physics, const State& sample);

  /// For the fluxes of the first fields,
  [[nodiscard]] Turning of_fluxes(int variables) const;
  /// for all but some first ones,
  [[nodiscard]] Turning without_first(int fields) const;
  /// and with other fields after its own.
  [[nodiscard]] Turning followed_by(const Turning& others, int first) const;

  // `to` may be `from`.
  void into(const Frames& frames, ConstFields from, Fields to) const;
  void out_of(const Frames& frames, ConstFields from, Fields to) const;
  [[nodiscard]] State into(const Frames& frames, int point, State state) const;
  void into(const Rotation& frame, ConstFields from, int points, Fields to) const;

  /// Gives each component the largest size that any of its vector or tensor has.
  [[nodiscard]] State in_any_frame(State sizes) const;

 private:
  template <bool Back>
  void turn(ConstFields entries, ConstFields from, int points, Fields to) const;

  int dimension_ = 0;
  std::vector<Part> parts_;
};

}  // namespace tacet
