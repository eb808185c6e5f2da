#pragma once

#include "methods/face_format.hpp"
#include "methods/kernels.hpp"

namespace tacet {

/// The trace that stands opposite a polynomial's on the boundary of the domain.
class Ghosts {
 public:
  Ghosts(const Physics& physics, const Basis& basis, const TraceFormat& format);

  [[nodiscard]] std::span<const BoundarySample> samples() const { return samples_; }
  void fill(const BoundaryArrays& boundary, double* ghost) const;

  /// For a boundary that `has_two_images`.
  void note_jumps(const BoundaryArrays& boundary, const double* ghost) const;

  /// `hold_field_at_wall` for each point of a wall, from a copy of the cell's `trace`.
  void hold_field(const BoundaryArrays& boundary, const double* trace) const;

 private:
  using Trace = TraceFormat::Values;

  [[nodiscard]] Trace ghost_point(const BoundaryArrays& boundary, int point,
                                  const Trace& inside) const;
  [[nodiscard]] State line_mean(const BoundaryArrays& boundary, int point, const State& face) const;
  [[nodiscard]] State carried_to_face(const BoundaryArrays& boundary, int point,
                                      const std::array<State, 2>& means, const State& face) const;
  [[nodiscard]] State on_normal(const BoundaryArrays& boundary, int point, int i) const;
  [[nodiscard]] Trace open(const Trace& inside, const State& mean, int side) const;
  [[nodiscard]] Trace prescribed(const BoundaryArrays& boundary, int point, Trace mean) const;

  const Physics& physics_;
  const Basis& basis_;
  const TraceFormat& format_;
  int m_;
  int n_;
  Matrix at_lower_end_;
  std::vector<BoundarySample> samples_;
};

}  // namespace tacet
