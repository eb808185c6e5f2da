#pragma once

#include "physics/potential/layout.hpp"

namespace tacet {

/// A gas with the source (0, rho g, j . g), and with the fields of `PotentialLayout`.
class InPotential final : public Physics {
 public:
  InPotential(std::shared_ptr<const Physics> gas, std::shared_ptr<const Physics> bare,
              const Fluid& fluid);

  [[nodiscard]] State to_primitive(const State& q) const override;
  [[nodiscard]] State from_primitive(const State& w) const override;
  [[nodiscard]] State source(const State& q) const override;
  [[nodiscard]] State resting_slope(const State& w, int axis, const State& seen) const override;
  [[nodiscard]] State wall(const State& q, int axis) const override;
  [[nodiscard]] State wall_in_flux(const State& q, int axis) const override;
  [[nodiscard]] State outflow(const State& face, const State& mean, int side) const override;
  void to_primitive(ConstFields q, int points, Fields w) const override;
  void from_primitive(ConstFields w, int points, Fields q) const override;
  [[nodiscard]] double source_rate(ConstFields q, int points,
                                   const Point& inverse_width) const override;
  void follow_source(ConstFields q, int points, double time, Fields later) const override;
  void add_source(LaneStates q, int nodes, double weight, Lanes* sum) const override;

  // These take the atmosphere's error out. They are in fluxes.cpp.
  void solve_riemann(int axis, FluxChoice choice, const RiemannSide& left, const RiemannSide& right,
                     int points) const override;
  void solve_riemann(int axis, FluxChoice choice, std::span<const FaceArrays> faces,
                     int points) const override;
  SensorRange hancock(const HancockStep& step, int points) const override;
  SensorRange hancock(const HancockEdge& edge, int points) const override;
  void drift(const SubcellGrid& layer, int points, Fields rate) const override;

  // The rest is the gas's own.
  [[nodiscard]] State flux(const State& q, int axis) const override {
    return with_parameters(gas_->flux(q, axis), q);
  }
  [[nodiscard]] State product(const State& /*q*/, const State& /*slope*/,
                              int /*axis*/) const override {
    return {};
  }
  [[nodiscard]] State point_source(const State& q,
                                   std::span<const double> strength) const override {
    return gas_->point_source(q, strength);
  }
  [[nodiscard]] State scale(const State& near, const State& anywhere) const override {
    return gas_->scale(near, anywhere);
  }
  [[nodiscard]] State free_surface(const State& q, int /*axis*/) const override { return q; }
  [[nodiscard]] bool physical(ConstFields q, int points) const override {
    return gas_->physical(q, points);
  }
  [[nodiscard]] double signal_rate(ConstFields q, int points,
                                   const Point& inverse_width) const override {
    return gas_->signal_rate(q, points, inverse_width);
  }
  double survey(const double* q, std::span<const double> weights, const Point& inverse_width,
                double* means, double* bounds) const override {
    return gas_->survey(q, weights, inverse_width, means, bounds);
  }
  [[nodiscard]] double energy(ConstFields q, std::span<const double> weights) const override {
    return gas_->energy(q, weights);
  }
  void to_primitive(const Lanes* q, int nodes, int step, Lanes* w) const override {
    gas_->to_primitive(q, nodes, step, w);
  }
  void differentiate_flux(int axis, LaneOperator slope, LaneStates q, int nodes, const Lanes* sum,
                          Lanes* result) const override {
    gas_->differentiate_flux(axis, slope, q, nodes, sum, result);
  }
  void time_means(LaneStates slices, int nodes, std::span<const double> weights, Lanes* state,
                  const std::array<Lanes*, 3>& flux) const override {
    gas_->time_means(slices, nodes, weights, state, flux);
  }
  void flux_at_ends(int /*axis*/, std::span<const double> /*weights*/, LaneStates /*q*/,
                    Lanes* /*lower*/, Lanes* /*upper*/) const override {}
  void add_product(LaneStates /*q*/, LaneStates /*slope*/, int /*axis*/, int /*nodes*/,
                   double /*weight*/, Lanes* /*sum*/) const override {}

 private:
  [[nodiscard]] State with_parameters(State of_gas, const State& parameters) const;
  [[nodiscard]] State atmosphere_of(const State& q) const;
  [[nodiscard]] State joined(const State& of_gas, const State& of_atmosphere,
                             const State& rest) const;

  template <class T>
  [[nodiscard]] FieldsOf<T> atmosphere_in(FieldsOf<T> values) const {
    return {values[at_.atmosphere], values.stride};
  }

  struct Errors;
  void take_out(const Errors& errors, const std::array<Fields, 2>& fluxes, int points) const;
  void put_stress(ConstFields primitive, int axis, double offset, int points, Fields face) const;

  std::shared_ptr<const Physics> gas_;
  std::shared_ptr<const Physics> bare_;
  PotentialLayout at_;
};

}  // namespace tacet
