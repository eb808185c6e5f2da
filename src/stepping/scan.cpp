#include "stepping/scan.hpp"

#include <numeric>

#include "parallel/team.hpp"

namespace tacet {
namespace {

/// Several values at each time.
using Signal = std::function<std::vector<double>(double time)>;

/// A signal at even times, and more closely round what is brief beside the run.
class Recording {
 public:
  Recording(const Signal& signal, double end) : signal_(signal), rows_(scan_intervals + 1) {
    constexpr int stretch = 64;
    team::for_each(scan_intervals / stretch + 1, [&](int part) {
      for (int i = part * stretch; i < std::min((part + 1) * stretch, count(rows_)); ++i)
        rows_[i] = row_at(end * i / scan_intervals);
    });
    constexpr int most_halvings = 27;  // to 1e-12 of the run
    for (int pass = 0; pass < most_halvings && halve_jumps(); ++pass) {
    }
  }

  [[nodiscard]] bool is_silent() const {
    return std::ranges::all_of(rows_, [](const Row& row) { return row.values[0] == 0; });
  }

  [[nodiscard]] double last_sound(double negligible) const {
    const auto is_heard = [=](const Row& row) { return std::abs(row.values[0]) > negligible; };
    const auto last = std::find_if(rows_.rbegin(), rows_.rend(), is_heard);
    return last != rows_.rend() ? last->time : 0;
  }

  /// The integral of the first value's size, over its peak.
  [[nodiscard]] double duration() const {
    double integral = 0;
    double peak = 0;
    for (int i = 1; i < count(rows_); ++i) {
      const double size = std::max(std::abs(rows_[i - 1].values[0]), std::abs(rows_[i].values[0]));
      integral += (rows_[i].time - rows_[i - 1].time) * size;
      peak = std::max(peak, size);
    }
    return integral / peak;
  }

  /// Times between which every value is straight to this share of its range.
  [[nodiscard]] std::vector<double> corners(double share) const {
    std::vector<double> tolerance;
    for (int v = 0; v < values(); ++v) {
      const std::vector<double> all = column(v);
      tolerance.push_back(share * (std::ranges::max(all) - std::ranges::min(all)));
    }
    std::vector<double> times{0};
    std::vector<int> ends{count(rows_) - 1};
    for (int first = 0; !ends.empty();) {
      if (is_straight(first, ends.back(), tolerance)) {
        first = ends.back();
        times.push_back(rows_[first].time);
        ends.pop_back();
      } else {
        ends.push_back(std::midpoint(first, ends.back()));
      }
    }
    return times;
  }

 private:
  struct Row {
    double time = 0;
    std::vector<double> values;
  };

  [[nodiscard]] int values() const { return count(rows_[0].values); }

  [[nodiscard]] Row row_at(double time) const {
    Row row{time, signal_(time)};
    for (double& value : row.values) value = std::isfinite(value) ? value : 0;  // the run will tell
    return row;
  }

  [[nodiscard]] std::vector<double> column(int v) const {
    std::vector<double> all;
    for (const Row& row : rows_) all.push_back(row.values[v]);
    return all;
  }

  /// Halves each interval whose jump could move the integral of a value by a thousandth.
  bool halve_jumps() {
    constexpr double thousandth = 1.1e-3;
    std::vector<bool> halved(rows_.size());
    for (int v = 0; v < values(); ++v) {
      const std::vector<double> f = column(v);
      const auto length = [&](int i) { return rows_[i].time - rows_[i - 1].time; };
      double integral = 0;
      for (int i = 1; i < count(f); ++i)
        integral += length(i) * (std::abs(f[i]) + std::abs(f[i - 1])) / 2;
      for (int i = 1; i < count(f); ++i) {
        if (length(i) * std::abs(f[i] - f[i - 1]) > thousandth * integral) halved[i] = true;
      }
    }
    if (std::ranges::count(halved, true) == 0) return false;
    std::vector<Row> finer;
    for (int i = 0; i < count(rows_); ++i) {
      if (halved[i]) finer.push_back(row_at(std::midpoint(finer.back().time, rows_[i].time)));
      finer.push_back(std::move(rows_[i]));
    }
    rows_ = std::move(finer);
    return true;
  }

  [[nodiscard]] bool is_straight(int first, int last, const std::vector<double>& tolerance) const {
    const Row& a = rows_[first];
    const Row& b = rows_[last];
    for (int i = first + 1; i < last; ++i) {
      const double share = (rows_[i].time - a.time) / (b.time - a.time);
      for (int v = 0; v < values(); ++v) {
        const double chord = a.values[v] + share * (b.values[v] - a.values[v]);
        if (std::abs(rows_[i].values[v] - chord) > tolerance[v]) return false;
      }
    }
    return true;
  }

  const Signal& signal_;
  std::vector<Row> rows_;
};

/// The times that lie within `length` after some start. Short pauses count too, so they are few.
std::vector<std::pair<double, double>> stretches_after(std::vector<double> starts, double length) {
  std::ranges::sort(starts);
  const double pause = std::max(2 * length, (starts.back() - starts.front()) / 100);
  std::vector<std::pair<double, double>> stretches;
  for (const double start : starts) {
    if (stretches.empty() || start > stretches.back().second + pause)
      stretches.emplace_back(start, 0);
    stretches.back().second = start + length;
  }
  return stretches;
}

/// Round-off is no change.
double change_between(double first, double later) {
  return std::max(0.0, std::abs(later - first) - 1e-9 * std::abs(first));
}

/// Well-spread points of a side, among those where it prescribes a state at one time or another.
std::vector<Point> points_to_watch(const Problem& problem, int side, double end) {
  const Domain& domain = problem.domain;
  const Boundary& boundary = problem.boundaries[side];
  constexpr int candidates = 4096;
  const int most = problem.boundaries_vary_in_space ? 32 : 1;
  std::vector<Point> points;
  for (int i = 0; i < candidates && count(points) < most; ++i) {
    const Point x = domain.in_space(domain.on_side(side, well_spread_point(domain, i)));
    const auto prescribes = [&](int eighths) {
      return problem.states_at(side, x, end * eighths / 8) != nullptr;
    };
    const bool is_last_resort = boundary.varying && i >= candidates - most;
    if (is_last_resort || std::ranges::any_of(std::array{0, 1, 2, 3, 4, 5, 6, 7, 8}, prescribes))
      points.push_back(x);
  }
  return points;
}

/// How far each variable, and then the kind, has moved from its start, summed over the points. A
/// front that runs along the side is smooth in this sum, and the mesh's own step resolves it.
Signal signal_of_side(const Problem& problem, int side, std::vector<Point> points, int variables) {
  const auto state_at = [&problem, side](const Point& x, double time) {
    const BoundaryKind kind = problem.boundaries[side].kind_at(x, time);
    const StateFunction* given = problem.states_of(problem.boundaries[side], kind);
    const State state = given != nullptr ? (*given)(x, time) : State{};
    return std::pair(state, static_cast<double>(kind));
  };
  std::vector<std::pair<State, double>> start;
  for (const Point& x : points) start.push_back(state_at(x, 0));
  return [=, points = std::move(points)](double time) {
    std::vector<double> sum(variables + 1);
    for (int i = 0; i < count(points); ++i) {
      const auto [state, kind] = state_at(points[i], time);
      for (int v = 0; v < variables; ++v) sum[v] += change_between(start[i].first[v], state[v]);
      sum[variables] += std::abs(kind - start[i].second);
    }
    return sum;
  };
}

}  // namespace

void Scan::add_function(const std::string& origin, const TimeFunction& function) {
  constexpr double straight = 0.005;  // a share of the function's range
  const double start = function(0);
  const Signal signal = [&](double time) {
    const double value = function(time);
    return std::vector{change_between(start, value) == 0 && std::isfinite(start) ? start : value};
  };
  const Recording recording(signal, end);
  is_heard[origin] |= !recording.is_silent();
  caps.add(StepCaps(recording.corners(straight)));
}

/// Some copy bends at any time, so the steps only keep well within the pulse.
void Scan::add_delayed(const std::string& origin, const TimeFunction& function, double negligible,
                       const std::vector<double>& delays) {
  constexpr int steps_a_pulse = 8;
  const Signal signal = [&](double time) { return std::vector{function(time)}; };
  const Recording recording(signal, end);
  is_heard[origin] |= !recording.is_silent();
  if (recording.is_silent()) return;
  for (const auto& [from, to] : stretches_after(delays, recording.last_sound(negligible)))
    caps.add(StepCaps(from, to, recording.duration() / steps_a_pulse));
}

void Scan::add_boundaries(const Problem& problem, const Physics& physics) {
  constexpr double straight = 0.04;  // what enters also bounds the step by its own waves
  for (int side = 0; problem.boundaries_move && side < 2 * problem.domain.dimension; ++side) {
    std::vector<Point> points = points_to_watch(problem, side, end);
    if (points.empty()) continue;
    const Signal signal = signal_of_side(problem, side, std::move(points), physics.variables());
    caps.add(StepCaps(Recording(signal, end).corners(straight)));
  }
}

}  // namespace tacet
