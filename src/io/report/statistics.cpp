#include "io/report/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <limits>
#include <numeric>

#include "tacet/detail/geometry.hpp"

namespace tacet {

Spread Spread::of(std::vector<double> values) {
  std::ranges::sort(values);
  const std::size_t n = values.size();
  return {(values[(n - 1) / 2] + values[n / 2]) / 2, values.front(), values.back()};
}

/// Yuen's interval for a trimmed mean, on the logarithms.
Estimate estimate_of(std::span<const double> values, double doubt) {
  std::vector<double> logs;
  for (const double value : values) logs.push_back(std::log(value));
  std::ranges::sort(logs);
  const int n = count(logs);
  const int cut = n < 8 ? 0 : n / 5;  // with fewer, too little would be left to show the scatter
  const int kept = n - 2 * cut;
  const double mean = std::reduce(logs.begin() + cut, logs.end() - cut) / kept;
  if (n == 1) return {values[0], 0, std::numeric_limits<double>::infinity()};

  std::fill_n(logs.begin(), cut, logs[cut]);
  std::fill_n(logs.rbegin(), cut, logs[n - 1 - cut]);
  const double centre = std::reduce(logs.begin(), logs.end()) / n;
  double squares = 0;
  for (const double value : logs) squares += (value - centre) * (value - centre);
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const boost::math::students_t_distribution<double, InDoubles> student(kept - 1);
  const double reach = std::min(  // its exponential must stay a number
      50.0, quantile(student, 1 - doubt / 2) * std::sqrt(squares / kept / (kept - 1)));
  return {std::exp(mean), std::exp(mean - reach), std::exp(mean + reach)};
}

Estimate paired_ratio(std::span<const double> over, std::span<const double> under, double doubt) {
  std::vector<double> ratios(over.size());
  std::ranges::transform(over, under, ratios.begin(), std::divides{});
  return estimate_of(ratios, doubt);
}

/// The pairs share the doubt. More turns do not average out where a process has its memory, which
/// alone is worth about a per cent.
bool are_told_apart(std::span<const double> a, std::span<const double> b, int contenders) {
  constexpr double least_ratio = 1.01;
  const Estimate ratio = paired_ratio(a, b, usual_doubt / (0.5 * contenders * (contenders - 1)));
  return ratio.low > least_ratio || ratio.high < 1 / least_ratio;
}

}  // namespace tacet
