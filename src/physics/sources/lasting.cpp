#include "physics/sources/lasting.hpp"

#include "numerics/eigen.hpp"

#include <Eigen/LU>
#include <cmath>

#include "numerics/operators.hpp"
#include "stepping/scan.hpp"

namespace tacet {
namespace {

/// Legendre's polynomial on [0, 1], with a mean square of 1.
double mode_at(int mode, double share) {
  return std::sqrt(2.0 * mode + 1) * std::legendre(mode, 2 * share - 1);
}

/// The coefficients of a function that is smooth within its support, by cell and mode.
Eigen::VectorXd projection_of(const std::function<double(double)>& function, Range support,
                              int cells, int modes) {
  static const Rule rule = gauss_rule(max_degree + 4);
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(Eigen::Index{cells} * modes);
  for (int cell = 0; cell < cells; ++cell) {
    const double from = std::max<double>(cell, support.low);
    const double to = std::min<double>(cell + 1, support.high);
    for (int i = 0; i < count(rule.points); ++i) {
      const double place = std::lerp(from, to, rule.points[i]);
      const double mass = (to - from) * rule.weights[i] * function(place);
      for (int mode = 0; mode < modes; ++mode)
        sums[cell * modes + mode] += mass * mode_at(mode, place - cell);
    }
  }
  return sums;
}

}  // namespace

/// Least squares, with the moments as constraints.
std::optional<LastingShape> LastingShape::near(const Bump& bump, int degree, double cost_of_jumps) {
  LastingShape shape;
  const int modes = shape.modes_ = degree - 1;
  const auto cells = static_cast<int>(std::ceil(bump.support.high - slack));
  const int unknowns = cells * modes;
  if (unknowns <= degree) return std::nullopt;
  // Two more keep the waves of a coarse mesh, but would leave no freedom to lessen the jumps.
  const int moments = std::min(degree + (cost_of_jumps > 0 ? 1 : 3), unknowns);
  Eigen::MatrixXd system = Eigen::MatrixXd::Zero(unknowns + moments, unknowns + moments);
  Eigen::VectorXd wanted(system.rows());
  system.topLeftCorner(unknowns, unknowns).setIdentity();
  wanted.head(unknowns) = projection_of(bump.density, bump.support, cells, modes);
  for (int face = bump.fades[0] ? 0 : 1; face <= cells - (bump.fades[1] ? 0 : 1); ++face) {
    Eigen::VectorXd jump = Eigen::VectorXd::Zero(unknowns);
    for (int mode = 0; mode < modes; ++mode) {
      if (face > 0) jump[(face - 1) * modes + mode] = -mode_at(mode, 1);
      if (face < cells) jump[face * modes + mode] = mode_at(mode, 0);
    }
    system.topLeftCorner(unknowns, unknowns) += cost_of_jumps * jump * jump.transpose();
  }
  for (int k = 0; k < moments; ++k) {
    const auto moment = [&](double place) { return mode_at(k, place / cells); };
    const Eigen::VectorXd row = projection_of(moment, {0, 1.0 * cells}, cells, modes);
    system.col(unknowns + k).head(unknowns) = row;
    system.row(unknowns + k).head(unknowns) = row;
    wanted[unknowns + k] = moment(bump.point);
  }
  const Eigen::VectorXd solved = system.partialPivLu().solve(wanted);
  shape.coefficients_.assign(solved.data(), solved.data() + unknowns);
  return shape;
}

double LastingShape::at(int cell, double share) const {
  double sum = 0;
  for (int mode = 0; mode < modes_; ++mode)
    sum += coefficients_[cell * modes_ + mode] * mode_at(mode, share);
  return sum;
}

bool leaves_something(const TimeFunction& function, double end) {
  constexpr double trace = 0.005;
  double net = 0;
  double gross = 0;
  for (int i = 0; i < scan_intervals; ++i) {
    const double value = function(end * (i + 0.5) / scan_intervals);
    net += value;
    gross += std::abs(value);
  }
  return std::abs(net) > trace * gross;
}

}  // namespace tacet
