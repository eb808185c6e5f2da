#include "physics/sources/forcing.hpp"

namespace tacet {
namespace {

/// Whether a source makes the same rate at all points.
bool acts_evenly(const Physics& physics, ConstFields q, int points) {
  if (!physics.traits().own_point_source) return true;
  for (int field = physics.variables(); field < physics.fields(); ++field) {
    if (!std::equal(q[field], q[field] + points - 1, q[field] + 1)) return false;
  }
  return physics.traits().linear;
}

/// The sources of a cluster during one step, for the cells of `kernels`.
class SourcesInStep {
 public:
  SourcesInStep(const SourceForcing& placed, const Context& context, const Kernels& kernels,
                const Step& step)
      : placed_(placed), context_(context), kernels_(kernels), step_(step) {}

  void add(int cell, const double* values, Forcing& forcing);

 private:
  const Forcing::OverTime& amplitude_of(const PointSource& source);
  const Forcing::OverTime& amplitude_of(const PlacedList& part, int delay);
  void add_list(const PlacedList& part, Forcing& forcing);

  const SourceForcing& placed_;
  const Context& context_;
  const Kernels& kernels_;
  const Step& step_;
  std::vector<std::pair<const PointSource*, Forcing::OverTime>> known_;
  std::map<std::pair<const SourceList*, int>, Forcing::OverTime> of_delay_;
};

const Forcing::OverTime& SourcesInStep::amplitude_of(const PointSource& source) {
  for (const auto& [known, amplitude] : known_) {
    if (known == &source) return amplitude;
  }
  Forcing::OverTime& amplitude = known_.emplace_back(&source, Forcing::OverTime{}).second;
  std::ranges::transform(kernels_.forcing_times().points, amplitude.begin(), [&](double fraction) {
    return source.time_function(step_.time + fraction * step_.dt);
  });
  return amplitude;
}

const Forcing::OverTime& SourcesInStep::amplitude_of(const PlacedList& part, int delay) {
  const auto [entry, is_new] = of_delay_.try_emplace({part.list, delay});
  if (!is_new) return entry->second;
  std::ranges::transform(
      kernels_.forcing_times().points, entry->second.begin(),
      [&](double fraction) { return part.amplitude(delay, step_.time + fraction * step_.dt); });
  return entry->second;
}

/// Sums over the delays, for a term at each time.
void SourcesInStep::add_list(const PlacedList& part, Forcing& forcing) {
  const int times = count(kernels_.forcing_times().points);
  const std::size_t points = kernels_.basis().points();
  const int size = count(part.rates) / part.delays;
  double* sums = nullptr;
  for (int k = 0; k < part.delays; ++k) {
    const Forcing::OverTime& amplitude = amplitude_of(part, part.first + k);
    if (amplitude == Forcing::OverTime{}) continue;
    if (sums == nullptr) sums = forcing.shapes.emplace_back(times * size).data();
    for (int time = 0; time < times; ++time) {
      const double factor = amplitude[time];
      const double* rate = &part.rates[k * size];
      for (int i = 0; i < size; ++i) sums[time * size + i] += factor * rate[i];
    }
  }
  for (int i = 0; sums != nullptr && i < count(part.variables); ++i) {
    for (int time = 0; time < times; ++time) {
      forcing.parts.push_back({part.variables[i], {sums + time * size + i * points, points}, {}});
      forcing.parts.back().amplitude[time] = 1;
    }
  }
}

void SourcesInStep::add(int cell, const double* values, Forcing& forcing) {
  const Physics& physics = context_.physics();
  const int points = kernels_.basis().points();
  const ConstFields q{values, points};
  const std::span parts(std::ranges::lower_bound(placed_.sources, cell, {}, &PlacedSource::cell),
                        std::ranges::upper_bound(placed_.sources, cell, {}, &PlacedSource::cell));
  const bool evenly = !parts.empty() && acts_evenly(physics, q, points);
  forcing.parts.reserve(parts.size() * physics.variables());
  for (const PlacedSource& part : parts) {
    const Forcing::OverTime& amplitude = amplitude_of(*part.source);
    const std::vector<double>& density =
        &kernels_ == &context_.kernels() ? part.density : part.on_subcells;
    if (amplitude == Forcing::OverTime{} || density.empty()) continue;
    const auto rate_at = [&](int point) {
      return physics.point_source(q.state(point, physics.fields()), part.source->strength);
    };
    if (evenly) {
      const State rate = rate_at(0);
      for (int v = 0; v < physics.variables(); ++v) {
        if (rate[v] == 0) continue;
        forcing.parts.push_back({v, density, amplitude});
        for (double& value : forcing.parts.back().amplitude) value *= rate[v];
      }
      continue;
    }
    const Fields shape{forcing.shapes.emplace_back(physics.variables() * points).data(), points};
    for (int point = 0; point < points; ++point) {
      const State rate = rate_at(point);
      for (int v = 0; v < physics.variables(); ++v) shape[v][point] = density[point] * rate[v];
    }
    for (int v = 0; v < physics.variables(); ++v)
      forcing.parts.push_back({v, {shape[v], density.size()}, amplitude});
  }
  for (auto part = std::ranges::lower_bound(placed_.lists, cell, {}, &PlacedList::cell);
       part != placed_.lists.end() && part->cell == cell; ++part)
    add_list(*part, forcing);
}

double size_of(const Context& context, const Solution& solution, const PlacedSource& part) {
  const Physics& physics = context.physics();
  const Basis basis = context.shape(part.cell).weighted(context.kernels().basis());
  const ConstFields q{solution.values[part.cell], basis.points()};
  const double volume = context.volume(part.cell);
  double energy = 0;
  for (int point = 0; point < basis.points(); ++point) {
    State state = q.state(point, physics.fields());
    std::copy_n(physics.point_source(state, part.source->strength).begin(), physics.variables(),
                state.begin());
    const double weight =
        volume * basis.weights()[point] * part.density[point] * part.density[point];
    energy += physics.energy({state.data(), 1}, {&weight, 1});
  }
  return std::sqrt(energy);
}

double size_of(const Context& context, const Solution& solution, const PlacedList& part,
               int delay) {
  const Basis basis = context.shape(part.cell).weighted(context.kernels().basis());
  const std::size_t points = basis.points();
  const double* values = solution.values[part.cell];
  std::vector<double> rate(values, values + context.kernels().sizes().volume);
  std::fill_n(rate.begin(), context.physics().variables() * points, 0.0);
  for (int i = 0; i < count(part.variables); ++i)
    std::copy_n(&part.rates[(delay * part.variables.size() + i) * points], points,
                &rate[part.variables[i] * points]);
  return std::sqrt(
      context.volume(part.cell) *
      context.physics().energy({rate.data(), basis.points()}, {basis.weights(), points}));
}

}  // namespace

void SourceForcing::add(const Context& context, const Kernels& kernels, const Step& step,
                        std::span<const int> cells, Batch arrays, Forcing* forcings) const {
  SourcesInStep in_step(*this, context, kernels, step);
  for (int i = 0; i < count(cells); ++i) in_step.add(cells[i], arrays[i].solution, forcings[i]);
}

void SourceForcing::add_sizes(const Context& context, const Solution& solution,
                              Sizes& sizes) const {
  for (const PlacedSource& part : sources)
    sizes[{&part.source->time_function, 0}] += size_of(context, solution, part);
  for (const PlacedList& part : lists) {
    for (int k = 0; k < part.delays; ++k) {
      sizes[{&part.list->time_function, part.earliest + (part.first + k) * part.spacing}] +=
          size_of(context, solution, part, k);
    }
  }
}

std::size_t SourceForcing::bytes() const {
  std::size_t sum = 0;
  for (const PlacedList& part : lists) sum += sizeof(double) * part.rates.size();
  return sum;
}

}  // namespace tacet
