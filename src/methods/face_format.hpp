#pragma once

#include "tacet/detail/physics.hpp"

namespace tacet {

/// A polynomial's face state holds the mean of Q over the step, the material, and the mean of the
/// normal flux. A flux-only one leaves out Q, and the fluxes that are always 0.
class FaceFormat {
 public:
  /// One point of a face state. What is left out reads as 0.
  struct Values {
    State state;
    State flux;
  };

  FaceFormat(const Physics& physics, int per_axis, bool flux_only)
      : m_(physics.variables()),
        states_(flux_only ? 0 : m_),
        parameters_(physics.traits().parameters),
        points_(power(per_axis, physics.dimension() - 1)),
        axes_(m_) {
    for (int axis = 0; axis < physics.dimension(); ++axis) {
      for (int v = 0; v < m_; ++v) {
        if (flux_only && !physics.traits().flows[axis][v]) continue;
        flowing_[axis].push_back(v);
        axes_[v] |= 1 << axis;
      }
      fluxes_ = std::max(fluxes_, count(flowing_[axis]));
    }
  }

  [[nodiscard]] bool is_flux_only() const { return states_ == 0; }
  [[nodiscard]] int points() const { return points_; }
  [[nodiscard]] int fields() const { return states_ + parameters_ + fluxes_; }
  [[nodiscard]] int fluxes() const { return fluxes_; }
  [[nodiscard]] std::span<const int> axes() const { return axes_; }

  /// For each field of a full face state: whether it is left out.
  [[nodiscard]] std::vector<bool> absent(int axis) const {
    std::vector<bool> fields(2 * m_ + parameters_, true);
    std::fill_n(fields.begin() + m_ - states_, states_ + parameters_, false);
    for (const int v : flowing_[axis]) fields[m_ + parameters_ + v] = false;
    return fields;
  }

  [[nodiscard]] Values get(const double* face_state, int axis, int point) const {
    Values values;
    std::fill_n(values.state.begin(), m_, 0.0);
    std::fill_n(values.flux.begin(), m_ + parameters_, 0.0);
    for_each_field(values, axis,
                   [&](double& value, int field) { value = face_state[field * points_ + point]; });
    return values;
  }

  void set(double* face_state, int axis, int point, const Values& values) const {
    for_each_field(values, axis,
                   [&](double value, int field) { face_state[field * points_ + point] = value; });
  }

 private:
  template <class Both, class Body>
  void for_each_field(Both& values, int axis, Body body) const {
    int field = 0;
    for (int f = m_ - states_; f < m_ + parameters_; ++f) body(values.state[f], field++);
    for (const int v : flowing_[axis]) body(values.flux[v], field++);
  }

  int m_;
  int states_;
  int parameters_;
  int points_;
  int fluxes_ = 0;
  std::array<std::vector<int>, 3> flowing_;
  std::vector<int> axes_;  ///< As in `SideFluxes`.
};

}  // namespace tacet
