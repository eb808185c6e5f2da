#include "physics/rates/term.hpp"

#include "state/views.hpp"

namespace tacet {
namespace {

using simd::load;
using simd::Real;

/// They last until the next call.
Points points_of(const Physics& physics, const Basis& basis, const CellArrays& cell,
                 const double* values, double time, bool is_solution = false) {
  thread_local Packer pack;
  Sites sites = cell.sites(basis, values, {});
  sites.time = time;
  return pack(physics, sites, is_solution);
}

/// The rates at some sites, and whether each is stiff.
struct Finding {
  Finding(const RateFormulas& formulas, const Sites& sites, double dt, bool is_solution) {
    thread_local Packer pack;
    thread_local std::vector<Lanes> room;
    points = pack(formulas.physics, sites, is_solution);
    rates = at_least(room, points.vectors * (formulas.size() + 1 + 2 * points.fields));
    is_stiff = rates + points.vectors * formulas.size();
    conserved = is_stiff + points.vectors;
    primitive = conserved + points.vectors * points.fields;
    formulas.formulas(points, rates);
    formulas.find_stiffness(points, rates, dt, is_stiff);
  }

  Points points{};
  Lanes* rates;
  Lanes* is_stiff;
  Lanes* conserved;  ///< Room for other states,
  Lanes* primitive;  ///< and this too.
};

}  // namespace

void RatesTerm::follow(const Basis& basis, const CellArrays& cell, double from, double to,
                       double* values) const {
  const Physics& physics = rates_.physics;
  const int size = basis.points();
  if (!physics.physical({values, size}, size)) return;
  const Points start = points_of(physics, basis, cell, values, cell.time + from * cell.dt);
  const Basis weighted = cell.shape.weighted(basis);
  thread_local std::vector<Lanes> later;
  rates_.integrate(start, (to - from) * cell.dt, at_least(later, start.vectors * start.fields));
  for (const int v : rates_.variables) {
    for (int i = 0; i < size; ++i) {
      const double value = at_point(later.data(), start.fields, v, i);
      const double change = value - std::exchange(values[v * size + i], value);
      if (cell.notes != nullptr) cell.notes[v] += weighted.weights()[i] * change;
    }
  }
}

void RatesTerm::add_drift(const Sites& sites, double dt, Fields rate) const {
  const Finding found(rates_, sites, dt, false);
  const int m = found.points.fields;
  const int k = rates_.size();
  std::copy_n(found.points.conserved, found.points.vectors * m, found.conserved);
  for (int at = 0; at < found.points.vectors * k; ++at) {
    Lanes& value = found.conserved[at / k * m + rates_.variables[at % k]];
    simd::store(load(value) + 0.5 * dt * load(found.rates[at]), value);
  }
  const Points later = rates_.with_states(found.points, found.conserved, found.primitive);
  simd::for_each_chunk(sites.size, [&](auto chunk) {
    const int i = chunk.first / lane_count;
    const auto counts = load(found.is_stiff[i]) == Real(0.0) && Real(dt) > Real(0.0);
    for (int v = 0; v < m; ++v) {
      const Real change =
          load(later.primitive[i * m + v]) - load(found.points.primitive[i * m + v]);
      chunk.store(chunk.load(rate[v]) + select(counts, change * (2 / dt), Real(0.0)), rate[v]);
    }
  });
}

/// By the midpoint rule. If that will not do, the whole step of the rates is left for later.
void RatesTerm::after_volumes(const VolumeStep& step) const {
  const int m = rates_.physics.variables();
  const int k = rates_.size();
  const int size = step.start.size;
  const double dt = step.cell.dt;
  double* notes = step.cell.notes;
  if (notes == nullptr) return;
  std::fill_n(notes, m, 0.0);
  notes[m] = 1;
  const Finding found(rates_, step.start, dt, true);
  const auto is_stiff = [](const Lanes& lanes) { return any(load(lanes) > Real(0.0)); };
  if (std::any_of(found.is_stiff, found.is_stiff + found.points.vectors, is_stiff)) return;
  const auto find_states = [&](double share_of_start, double share_of_step) {
    simd::for_each_chunk(size, [&](auto chunk) {
      const int i = chunk.first / lane_count;
      Lanes* q = found.conserved + i * m;
      for (int v = 0; v < m; ++v)
        simd::store(share_of_start * load(found.points.conserved[i * m + v]) +
                        (1 - share_of_start) * chunk.load(step.next[v]),
                    q[v]);
      for (int a = 0; a < k; ++a)
        simd::store(
            load(q[rates_.variables[a]]) + share_of_step * dt * load(found.rates[i * k + a]),
            q[rates_.variables[a]]);
    });
    return rates_.with_states(found.points, found.conserved, found.primitive);
  };
  Points middle = find_states(0.5, 0.5);
  const Lanes time = in_all_lanes(step.cell.time + dt / 2);
  middle.time = {&time, 0};
  rates_.formulas(middle, found.rates);
  const Points last = find_states(0, 1);
  for (int i = 0; i < last.vectors; ++i) {
    if (!all(rates_.is_physical(last.primitive + i * m))) return;
  }
  notes[m] = 0;
  const Basis weighted = step.cell.shape.weighted(step.basis);
  for (const int v : rates_.variables) {
    for (int i = 0; i < size; ++i) {
      const double value = at_point(last.conserved, m, v, i);
      notes[v] += weighted.weights()[i] * (value - std::exchange(step.next[v][i], value));
    }
  }
}

void RatesTerm::after_corrector(const Physics& physics, const Basis& basis,
                                const Corrected& step) const {
  for (const CellArrays& cell : step.cells) {
    if (const double share_left = cell.notes[physics.variables()]; share_left > 0)
      follow(basis, cell, 1 - share_left, 1, cell.update);
  }
}

/// A force bounds the step as gravity does. Forces that turn the velocity round must be followed
/// within the step. Only what decays may be left to `follow`.
double RatesTerm::signal_rate(const Basis& basis, const CellArrays& cell, double rate) const {
  const std::span<const int> forces = forces_;
  if (forces.empty()) return rate;
  const int k = rates_.size();
  const Points points = points_of(rates_.physics, basis, cell, cell.solution, cell.time);
  thread_local std::vector<Lanes> room;
  Lanes* values = at_least(room, points.vectors * k * (k + 1));
  Lanes* jacobian = values + points.vectors * k;
  rates_.formulas(points, values);
  const bool may_turn = count(forces) > 1 && rates_.formulas.uses_state();
  if (may_turn) rates_.find_jacobian(points, values, jacobian);
  const Point& inverse_width = cell.shape.inverse_width(cell.inverse_width);
  const double per_turn = std::pow(stability_limit_ / RateFormulas::most_stiffness, 2);
  Real most(0.0);
  for (int i = 0; i < points.vectors; ++i) {
    Real square(0.0);
    for (const int a : forces) {
      square += stability_limit_ * inverse_width[rates_.variables[a] - Fluid::velocity] *
                abs(load(values[i * k + a])) / load(points.conserved[i * points.fields]);
      for (const int b : forces.first(may_turn ? forces.size() : 0))
        square += per_turn * max(Real(0.0), -load(jacobian[(i * k + a) * k + b]) *
                                                load(jacobian[(i * k + b) * k + a]));
    }
    most = select(square > most && square < Real(1e300), square, most);
  }
  return std::sqrt(rate * rate + simd::largest(most));
}

void RatesTerm::measure(const Context& /*context*/, const Solution& solution,
                        const Patches& /*patches*/, double /*time*/, double* sums) const {
  for (const int v : rates_.variables) *sums++ = solution.gains[0][v];
}

std::vector<Figure> RatesTerm::figures(const double* sums) const {
  std::vector<Figure> all;
  for (const int v : rates_.variables)
    all.push_back({"added_" + rates_.physics.names().conserved[v], *sums++, "", true});
  return all;
}

}  // namespace tacet
