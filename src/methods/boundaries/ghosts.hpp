#pragma once

#include "methods/face_format.hpp"
#include "methods/kernels.hpp"

namespace tacet {

/// The face state that stands opposite a polynomial's on the boundary of the domain.
class Ghosts {
 public:
  Ghosts(const Physics& physics, const Basis& basis, const FaceFormat& format);

  [[nodiscard]] std::span<const BoundarySample> samples() const { return samples_; }
  void fill(const BoundaryArrays& boundary, double* ghost) const;

  /// For a boundary that `has_two_images`.
  void note_jumps(const BoundaryArrays& boundary, const double* ghost) const;

 private:
  using FacePoint = FaceFormat::Values;

  [[nodiscard]] FacePoint ghost_point(const BoundaryArrays& boundary, int point,
                                      const FacePoint& inside) const;
  [[nodiscard]] State line_mean(const BoundaryArrays& boundary, int point, const State& face) const;
  [[nodiscard]] State carried_to_face(const BoundaryArrays& boundary, int point,
                                      const std::array<State, 2>& means, const State& face) const;
  [[nodiscard]] State on_normal(const BoundaryArrays& boundary, int point, int i) const;
  [[nodiscard]] FacePoint open(const BoundaryArrays& boundary, int point,
                               const FacePoint& inside) const;
  [[nodiscard]] FacePoint prescribed(const BoundaryArrays& boundary, int point,
                                     FacePoint mean) const;

  const Physics& physics_;
  const Basis& basis_;
  const FaceFormat& format_;
  int m_;
  int stated_;  ///< With the shadows.
  int n_;
  Matrix at_lower_end_;
  std::vector<BoundarySample> samples_;
};

/// The state beyond a partial side. Only those that are `given` are primitives.
inline State partly_given(const Physics& physics, const Boundary& side, const State& inside,
                          const State& as_if_open, const State& given) {
  const std::array states{physics.to_primitive(inside), physics.to_primitive(as_if_open), given};
  State beyond = side.beyond(states[0], states[1], given);
  const auto shadow = [&](State state) {
    std::copy_n(&state[physics.variables()], physics.traits().shadows, state.begin());
    return state;
  };
  if (physics.traits().shadows > 0)
    std::copy_n(side.beyond(shadow(states[0]), shadow(states[1]), shadow(given)).begin(),
                physics.traits().shadows, &beyond[physics.variables()]);
  return physics.from_primitive(beyond);
}

/// In the order of the boundary's samples.
enum class GhostPlace { in_next_volume, on_face };

/// What stands opposite a state `inside`.
State image_of(const Physics& physics, const BoundaryArrays& boundary, int point,
               const State& inside, GhostPlace place);

/// For the slope, from the outer layer of volumes and the next. Unless the case prescribes it, it
/// continues the balance with the source.
void fill_volumes_beyond(const Kernels& kernels, const BoundaryArrays& boundary,
                         const std::array<ConstFields, 2>& layers, Fields ghosts);

}  // namespace tacet
