#include "physics/seismic/constant_q.hpp"

#include "numerics/eigen.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "tacet/detail/geometry.hpp"

namespace tacet {

/// The samples crowd towards the ends of the band, which makes the error nearly even.
ConstantQ::ConstantQ(double lowest, double highest, int mechanisms, double spread) {
  constexpr int intervals = 64;
  const auto at = [&](double place) {
    return std::sqrt(lowest * highest) * std::pow(highest / lowest, place / 2);
  };
  for (int l = 0; l < mechanisms; ++l)
    frequencies_.push_back(at(mechanisms > 1 ? spread * (2.0 * l / (mechanisms - 1) - 1) : 0));
  for (int k = 0; k <= intervals; ++k)
    samples_.push_back(at(std::cos(std::numbers::pi * k / intervals)));
  gram_.fill(std::vector<double>(frequencies_.size() * mechanisms));
  right_.fill(std::vector<double>(mechanisms));
  for (const double sample : samples_) {
    for (int i = 0; i < mechanisms; ++i) {
      const std::complex own = frequencies_[i] / std::complex(frequencies_[i], -sample);
      right_[0][i] += own.imag();
      right_[1][i] -= own.real();
      for (int j = 0; j < mechanisms; ++j) {
        const std::complex other = frequencies_[j] / std::complex(frequencies_[j], -sample);
        gram_[0][i * mechanisms + j] += own.imag() * other.imag();
        gram_[1][i * mechanisms + j] -= own.imag() * other.real() + own.real() * other.imag();
        gram_[2][i * mechanisms + j] += own.real() * other.real();
      }
    }
  }
}

std::optional<ConstantQ> ConstantQ::for_band(double lowest, double highest) {
  constexpr double most_misfit = 0.04;  // of Q, anywhere in the band
  for (int mechanisms = 1; mechanisms <= most_mechanisms; ++mechanisms) {
    std::optional<ConstantQ> best;
    double least = most_misfit;
    for (int twentieths = 10; twentieths <= 60; ++twentieths) {
      const ConstantQ trial(lowest, highest, mechanisms, twentieths / 20.0);
      if (const double misfit = trial.misfit(); misfit < least) {
        least = misfit;
        best = trial;
      }
    }
    if (best) return best;
  }
  return std::nullopt;
}

std::vector<double> ConstantQ::weights(double loss) const {
  using Square =
      Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, most_mechanisms, most_mechanisms>;
  const int n = count(frequencies_);
  Square gram(n, n);
  Square right(n, 1);
  for (int i = 0; i < n * n; ++i) gram(i) = gram_[0][i] + loss * (gram_[1][i] + loss * gram_[2][i]);
  for (int i = 0; i < n; ++i) right(i) = loss * (right_[0][i] + loss * right_[1][i]);
  const Square solved = gram.ldlt().solve(right).cwiseMax(0.0);
  return {solved.data(), solved.data() + n};
}

std::complex<double> ConstantQ::compliance(std::span<const double> weights,
                                           double frequency) const {
  std::complex<double> sum = 1;
  for (int l = 0; l < count(weights); ++l)
    sum += weights[l] * frequencies_[l] / std::complex(frequencies_[l], frequency);
  return sum;
}

double ConstantQ::misfit() const {
  double worst = 0;
  for (const double loss : {1e-4, 0.1, 1 / least_q}) {
    const std::vector<double> fitted = weights(loss);
    for (const double sample : samples_) {
      const std::complex value = compliance(fitted, sample);
      worst = std::max(worst, std::abs(loss * value.real() / value.imag() + 1));
    }
  }
  return worst;
}

}  // namespace tacet
