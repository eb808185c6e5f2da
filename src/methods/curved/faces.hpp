// What polynomials and finite volumes do alike on curved faces.
#pragma once

#include "methods/kernels.hpp"

namespace tacet {

/// Those at the end of face states.
class FaceNormals {
 public:
  explicit FaceNormals(const Kernels& kernels)
      : dimension_(kernels.physics().dimension()),
        points_(kernels.face_basis().points()),
        first_(kernels.sizes().face - kernels.sizes().normals),
        of_box_(static_cast<std::size_t>(2 * dimension_ - 1) * points_) {
    std::fill_n(&of_box_[(dimension_ - 1) * points_], points_, 1.0);
  }

  template <class T>
  [[nodiscard]] FieldsOf<T> in(T* face_state) const {
    return {face_state + first_, points_};
  }

  [[nodiscard]] std::span<const double> of_box(int axis) const {
    return std::span(of_box_).subspan((dimension_ - 1 - axis) * points_, dimension_ * points_);
  }
  [[nodiscard]] bool are_of_box(int axis, const double* face_state) const {
    return std::memcmp(face_state + first_, of_box(axis).data(), of_box(axis).size_bytes()) == 0;
  }

  /// Returns false, and leaves the frames alone, if the face needs none.
  bool find_frames(int axis, const std::array<const double*, 2>& states, Frames& frames) const {
    if (are_of_box(axis, states[0]) && are_of_box(axis, states[1])) return false;
    frames.set(dimension_, axis, {in(states[0]), in(states[1])}, points_);
    return true;
  }

 private:
  int dimension_;
  int points_;
  int first_;
  std::vector<double> of_box_;  ///< A row of ones among rows of zeros.
};

/// A boundary whose prescribed states are in the frames of its points. The caller turns the rest.
class TurnedBoundary {
 public:
  /// `material` has that of the points, field by field.
  TurnedBoundary(const Kernels& kernels, const BoundaryArrays& boundary, const Frames& frames,
                 ConstFields material);
  TurnedBoundary(const TurnedBoundary&) = delete;
  TurnedBoundary& operator=(const TurnedBoundary&) = delete;
  ~TurnedBoundary() = default;

  BoundaryArrays& arrays() { return arrays_; }

 private:
  Point inverse_width_;
  BoundaryArrays arrays_;
};

}  // namespace tacet
