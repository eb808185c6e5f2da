#include "io/output/time_series.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "numerics/operators.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

/// The polynomial within one step, through the times round it.
class Stencil {
 public:
  /// Very uneven steps would amplify the errors of the values, and get fewer points.
  Stencil(std::span<const double> times, int step, int points) {
    for (points = std::min(points, count(times));; --points) {
      first_ = std::clamp(step + 1 - points / 2, 0, count(times) - points);
      nodes_ = times.subspan(first_, points);
      if (points <= 2) return;
      double gain = 0;
      for (const double weight : weights_at(std::midpoint(times[step], times[step + 1])))
        gain += std::abs(weight);
      if (gain < 30) return;
    }
  }

  [[nodiscard]] std::vector<double> weights_at(double time) const {
    std::vector<double> weights(nodes_.size());
    lagrange_weights(nodes_, time, weights.data());
    return weights;
  }

  [[nodiscard]] std::vector<double> weights_of_integral(const Rule& rule, double from,
                                                        double to) const {
    std::vector<double> sum(nodes_.size());
    for (int i = 0; i < count(rule.points); ++i) {
      const std::vector<double> weights = weights_at(std::lerp(from, to, rule.points[i]));
      for (int j = 0; j < count(sum); ++j) sum[j] += (to - from) * rule.weights[i] * weights[j];
    }
    return sum;
  }

  [[nodiscard]] std::span<const double> part_of(const std::vector<double>& column) const {
    return std::span(column).subspan(first_, nodes_.size());
  }
  [[nodiscard]] double apply(const std::vector<double>& weights,
                             const std::vector<double>& column) const {
    return std::inner_product(weights.begin(), weights.end(), part_of(column).begin(), 0.0);
  }

 private:
  int first_ = 0;
  std::span<const double> nodes_;
};

}  // namespace

TimeSeries TimeSeries::read(const Path& path) {
  std::ifstream file(path);
  std::string line;
  std::getline(file, line);
  TimeSeries series{split(line.substr(line.find(',') + 1), ','), {}, {}};
  series.columns.resize(series.names.size());
  while (std::getline(file, line)) {
    std::vector<std::string> fields = split(line, ',');
    fields.resize(1 + series.columns.size());
    for (int i = 0; i < count(fields); ++i)
      (i == 0 ? series.times : series.columns[i - 1])
          .push_back(plain_number(fields[i]).value_or(std::nan("")));
  }
  return series;
}

void TimeSeries::write(const Path& path) const {
  write_stream(path, [&](std::ostream& out) {
    out << fmt::format("time,{}\n", fmt::join(names, ","));
    for (int row = 0; row < count(times); ++row) {
      out << fmt::format("{:.15g}", times[row]);
      for (const std::vector<double>& column : columns) out << fmt::format(",{}", column[row]);
      out << '\n';
    }
  });
}

TimeSeries resampled(const TimeSeries& steps, const Resampling& how) {
  constexpr double slack = 1e-9;
  TimeSeries result{steps.names, {}, {}};
  result.names.insert(result.names.end(), how.integrals.begin(), how.integrals.end());
  result.columns.resize(result.names.size());
  const std::vector<double>& times = steps.times;
  if (times.empty()) return result;
  const Rule rule = gauss_rule((how.points + 1) / 2);
  std::vector<double> so_far(count(how.integrals));
  double next = std::max(0.0, std::ceil(times[0] / how.interval - slack));
  for (int step = 0; step < std::max(1, count(times) - 1); ++step) {
    const Stencil stencil(times, step, how.points);
    const double end = times[std::min(step + 1, count(times) - 1)];
    const auto integral_to = [&](double time, int v) {
      return so_far[v] +
             stencil.apply(stencil.weights_of_integral(rule, times[step], time), steps.columns[v]);
    };
    for (; next <= end / how.interval + slack; ++next) {
      const double time = result.times.emplace_back(next * how.interval);
      const std::vector<double> weights = stencil.weights_at(time);
      for (int v = 0; v < count(steps.columns); ++v) {
        const double value = stencil.apply(weights, steps.columns[v]);
        const auto [low, high] = std::ranges::minmax(stencil.part_of(steps.columns[v]));
        result.columns[v].push_back(how.keeps_bounds ? std::min(std::max(value, low), high)
                                                     : value);
      }
      for (int v = 0; v < count(how.integrals); ++v)
        result.columns[count(steps.columns) + v].push_back(integral_to(time, v));
    }
    for (int v = 0; v < count(how.integrals); ++v) so_far[v] = integral_to(end, v);
  }
  return result;
}

}  // namespace tacet
