#include "io/case/tape.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "io/case/data.hpp"
#include "io/case/functions.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

using simd::Real;

constexpr int vectors_at_once = 64;

/// The last bit stands for all further inputs.
std::uint64_t bit_of(int input) { return std::uint64_t{1} << std::min(input, 63); }

Real truth_of(Real::batch_bool_type holds) { return select(holds, Real(1.0), Real(0.0)); }

/// The lanes that are not `usual` get their value from the C library.
template <class Scalar>
Real mended(Real value, Real::batch_bool_type usual, Real a, Real b, Scalar scalar) {
  if (all(usual)) return value;
  std::array<Lanes, 3> lanes;
  simd::store(value, lanes[0]);
  simd::store(a, lanes[1]);
  simd::store(b, lanes[2]);
  const LaneSet kept = simd::lanes_where(usual);
  for (int i = 0; i < lane_count; ++i) {
    if (!kept[i]) lanes[0].of_cell[i] = scalar(lanes[1].of_cell[i], lanes[2].of_cell[i]);
  }
  return simd::load(lanes[0]);
}

Real power_of(Real a, Real b) {
  const Real exponent = b * xsimd::log(a);
  return mended(xsimd::exp(exponent), abs(exponent) < Real(700.0), a, b,
                [](double x, double y) { return std::pow(x, y); });
}

/// sin(angle + quarters pi / 2). xsimd's own reduction of the angle depends on the other lanes.
Real sine_of(Real angle, double quarters) {
  constexpr double half_pi = std::numbers::pi / 2;
  constexpr double rest_of_half_pi = 6.123233995736766e-17;
  constexpr double first_bits = 1.57079632673412561417;  // 33 of them, so its multiples are exact
  const auto usual = abs(angle) < Real(1e5);
  const Real x = select(usual, angle, Real(0.0));
  const Real turns = xsimd::nearbyint(x * (1 / half_pi));
  const Real rest =
      x - turns * first_bits - turns * (half_pi - first_bits) - turns * rest_of_half_pi;
  const auto [sine, cosine] = xsimd::sincos(min(max(rest, Real(-half_pi / 2)), Real(half_pi / 2)));
  const Real quadrant = turns + quarters - 4.0 * xsimd::floor(0.25 * (turns + quarters));
  const Real value = select(quadrant == Real(1.0) || quadrant == Real(3.0), cosine, sine);
  return mended(select(quadrant < Real(2.0), value, -value), usual, angle, Real(quarters),
                [](double a, double shift) { return shift == 0 ? std::sin(a) : std::cos(a); });
}

/// One step, on some vectors.
struct StepOnVectors {
  template <int Operands, class Function>
  void apply(Function function) const {
    std::array<Column, Operands> in;
    simd::unrolled<Operands>([&](auto k) { in[k] = columns[step.operands[k]]; });
    [&]<int... K>(std::integer_sequence<int, K...>) {
      Lanes* to = out;
      for (int i = 0, end = vectors; i < end; ++i)
        simd::store(function(simd::load(in[K].values[i * in[K].step])...), to[i]);
    }
    (std::make_integer_sequence<int, Operands>{});
  }

  static double at(Column column, int point) {
    return column.values[point / lane_count * column.step].of_cell[point % lane_count];
  }

  template <class Function>
  void apply_to_each_point(Function function) const {
    thread_local std::vector<double> room;
    room.resize(step.operands.size());
    const std::span arguments(room);
    for (int point = 0; point < vectors * lane_count; ++point) {
      double& result = out[point / lane_count].of_cell[point % lane_count] = 0;
      if (step.guard >= 0 && at(columns[step.guard], point) == 0) continue;
      for (int k = 0; k < count(arguments); ++k)
        arguments[k] = at(columns[step.operands[k]], point);
      result = function(arguments, point);
    }
  }

  [[nodiscard, gnu::noinline]] double data_at(std::span<const double> arguments, int point) const {
    if (step.guard >= 0 && at(columns[step.guard], point) == 0) return 0;
    return strict.values != nullptr && at(strict, point) != 0 ? step.data->at(arguments)
                                                              : step.data->nearest(arguments);
  }

  /// Most points lie on the same piece as the one before them in their lane.
  void look_up_line() const {
    const Column in = columns[step.operands[0]];
    for (int lane = 0; lane < lane_count; ++lane) {
      DataFunction::Piece piece;
      for (int i = 0, end = vectors; i < end; ++i) {
        const double x = in.values[i * in.step].of_cell[lane];
        if (!piece.holds(x)) piece = step.data->piece_near(x);
        out[i].of_cell[lane] = piece.holds(x) ? piece.value + piece.slope * (x - piece.lower)
                                              : data_at(std::array{x}, i * lane_count + lane);
      }
    }
  }

  TACET_KERNEL void run() const {
    const Real zero(0.0);
    switch (step.operation) {
      case Tape::add:
        return apply<2>(std::plus{});
      case Tape::subtract:
        return apply<2>(std::minus{});
      case Tape::multiply:
        return apply<2>(std::multiplies{});
      case Tape::divide:
        return apply<2>(std::divides{});
      case Tape::negate:
        return apply<1>(std::negate{});
      case Tape::less:
        return apply<2>([](Real a, Real b) { return truth_of(a < b); });
      case Tape::less_or_equal:
        return apply<2>([](Real a, Real b) { return truth_of(a <= b); });
      case Tape::equal:
        return apply<2>([](Real a, Real b) { return truth_of(a == b); });
      case Tape::both:
        return apply<2>([=](Real a, Real b) { return 1.0 - truth_of(a == zero || b == zero); });
      case Tape::either:
        return apply<2>([=](Real a, Real b) { return 1.0 - truth_of(a == zero && b == zero); });
      case Tape::choose:
        return apply<3>([=](Real holds, Real a, Real b) { return select(holds == zero, b, a); });
      case Tape::root:
        return apply<1>([](Real a) { return sqrt(a); });
      case Tape::floor:
        return apply<1>([](Real a) { return xsimd::floor(a); });
      case Tape::exp:
        return apply<1>([](Real a) { return xsimd::exp(a); });
      case Tape::log:
        return apply<1>([](Real a) { return xsimd::log(a); });
      case Tape::power:
        return apply<2>([](Real a, Real b) { return power_of(a, b); });
      case Tape::sin:
        return apply<1>([](Real a) { return sine_of(a, 0); });
      case Tape::cos:
        return apply<1>([](Real a) { return sine_of(a, 1); });
      case Tape::tanh:
        return apply<1>([](Real a) { return xsimd::tanh(a); });
      default:
        return run_point_by_point();
    }
  }

  [[gnu::noinline]] void run_point_by_point() const {
    if (step.operation == Tape::look_up_line) return look_up_line();
    if (step.operation == Tape::look_up) {
      return apply_to_each_point(
          [&](std::span<const double> point, int i) { return data_at(point, i); });
    }
    if (step.operation == Tape::slope_of_data) {
      return apply_to_each_point([&](std::span<const double> point, int /*i*/) {
        return step.data->slope(point, static_cast<int>(step.number));
      });
    }
    const ScalarCall& function = function_named(step.function);
    apply_to_each_point(
        [&](std::span<const double> arguments, int /*i*/) { return function(arguments); });
  }

  const Tape::Step& step;
  const Column* columns;
  Column strict;
  int vectors;
  Lanes* out;
};

}  // namespace

Tape::Tape(std::vector<Step> steps, std::vector<int> results, std::shared_ptr<const void> owner)
    : results_(std::move(results)), owner_(std::move(owner)) {
  std::vector<bool> needed(steps.size());
  for (const int result : results_) needed[result] = true;
  for (int i = count(steps) - 1; i >= 0; --i) {
    if (!needed[i]) continue;
    for (const int operand : steps[i].operands) needed[operand] = true;
    if (steps[i].guard >= 0) needed[steps[i].guard] = true;
  }
  std::vector<int> place(steps.size());
  for (int i = 0; i < count(steps); ++i) {
    if (!needed[i]) continue;
    place[i] = count(steps_);
    Step& kept = steps_.emplace_back(std::move(steps[i]));
    for (int& operand : kept.operands) operand = place[operand];
    if (kept.guard >= 0) kept.guard = place[kept.guard];
  }
  for (int& result : results_) result = place[result];

  for (const Step& step : steps_) {
    std::uint64_t own = step.operation == input ? bit_of(static_cast<int>(step.number)) : 0;
    if (step.data != nullptr) own = ~own;
    if (step.guard >= 0) own |= inputs_of_[step.guard];
    for (const int operand : step.operands) own |= inputs_of_[operand];
    inputs_of_.push_back(own);
  }
}

bool Tape::uses(int number) const {
  return std::ranges::any_of(
      steps_, [=](const Step& step) { return step.operation == input && step.number == number; });
}

void Tape::operator()(std::span<const Column> inputs, int vectors, Lanes* results,
                      Column strict) const {
  thread_local std::vector<Lanes> room;
  thread_local std::vector<Column> all_columns;
  const int steps = count(steps_);
  at_least(room, steps * vectors_at_once);
  all_columns.resize(std::max(count(all_columns), steps));
  Column* columns = all_columns.data();
  std::uint64_t varying = bit_of(63);
  for (int i = 0; i < count(inputs); ++i) varying |= inputs[i].step > 0 ? bit_of(i) : 0;
  for (int first = 0; first < vectors; first += vectors_at_once) {
    const int size = std::min(vectors_at_once, vectors - first);
    const auto from_first = [=](Column column) {
      return Column{column.values + first * column.step, column.step};
    };
    Lanes* out = room.data();
    for (int s = 0; s < steps; ++s) {
      const Step& step = steps_[s];
      if (step.operation == input) {
        columns[s] = from_first(inputs[static_cast<int>(step.number)]);
        continue;
      }
      const bool varies = (inputs_of_[s] & varying) != 0;
      if (varies && count(results_) == 1 && s + 1 == steps) out = results + first;
      if (step.operation == constant) {
        simd::store(Real(step.number), *out);
      } else {
        StepOnVectors{step, columns, strict.values != nullptr ? from_first(strict) : strict,
                      varies ? size : 1, out}
            .run();
      }
      columns[s] = {out, varies ? 1 : 0};
      out += varies ? size : 1;
    }
    for (int k = 0, all = count(results_); k < all; ++k) {
      const Column result = columns[results_[k]];
      for (int i = 0; i < size && result.values != results + first; ++i)
        simd::store(simd::load(result.values[i * result.step]), results[(first + i) * all + k]);
    }
  }
}

}  // namespace tacet
