#include "stepping/growth_guard.hpp"

#include <numeric>

#include "tasks/faces.hpp"

namespace tacet {
namespace {

double tolerated_growth(const Scheme& scheme) {
  const Physics& physics = scheme.physics();
  constexpr double in_any_units = 1e9;  // without an energy, variables may trade their sizes
  if (!physics.traits().energy) return in_any_units;
  State ones;
  ones.fill(1);
  const auto is_open = [](const Boundary& side) {
    return side.varying || side.kind == BoundaryKind::outflow;
  };
  const bool feeds_in = physics.outflow(ones, ones, 0)[0] != 0 &&
                        (std::ranges::any_of(scheme.problem().boundaries, is_open) ||
                         is_open(scheme.problem().of_solids));
  if (!feeds_in) return 2;
  // What an open side takes from one point may fill the whole box.
  const Spacetree& tree = scheme.tree();
  return 2 *
         std::sqrt(static_cast<double>(tree.base_cells()) *
                   std::pow(tree.children(), tree.finest()) * scheme.kernels().basis().points());
}

}  // namespace

GrowthGuard::GrowthGuard(const Scheme& scheme)
    : scheme_(scheme), tolerance_(tolerated_growth(scheme)) {
  accept();
}

void GrowthGuard::accept() {
  inputs_.clear();
  for (int c = 0; c < scheme_.clusters(); ++c) {
    for (const auto& forcing : scheme_.context(c).forcings) {
      if (forcing) forcing->add_sizes(scheme_.context(c), scheme_.solution(c), inputs_);
    }
  }
  size_ = size();
}

double GrowthGuard::size_from_sources() const {
  const Rule& times = scheme_.kernels().forcing_times();
  double sum = 0;
  for (const auto& [input, size] : inputs_) {
    for (const Step& step : steps_) {
      for (int i = 0; i < count(times.points); ++i) {
        const double amplitude =
            (*input.first)(step.time + times.points[i] * step.dt - input.second);
        sum += step.dt * times.weights[i] * std::abs(amplitude) * size;
      }
    }
  }
  return ranks::sum(sum);
}

double GrowthGuard::energy_from_inflow() const {
  double sum = 0;
  for (const Step& step : steps_) {
    for (const BoundarySample& sample : scheme_.kernels().boundary_samples()) {
      sum += step.dt * sample.weight *
             survey_boundaries(scheme_.problem(), scheme_.kernels(), scheme_.mesh(),
                               step.time + sample.time * step.dt)
                 .power;
    }
  }
  return ranks::sum(sum);
}

double GrowthGuard::unexplained_growth() {
  constexpr double margin = 4;  // for what the limiter makes of the inputs
  largest_size_ = std::max(largest_size_, size_);
  double explained = std::exchange(size_, size());
  if (size_ > explained)
    explained = std::sqrt(explained * explained + margin * energy_from_inflow()) +
                margin * size_from_sources();
  steps_.clear();
  // What is left once the waves have gone is too little to matter.
  // Auxiliary fields hold some energy too, and give it back.
  const double too_little = scheme_.method().auxiliary() != nullptr ? 1e-2 : 1e-6;
  if (size_ > too_little * largest_size_ && explained > 0)
    growth_ = std::max(1.0, growth_ * size_ / explained);
  return growth_ > tolerance_ ? growth_ : 0;
}

double GrowthGuard::size() const {
  std::vector<double> of_cluster(scheme_.clusters());
  team::for_each(scheme_.clusters(), [&](int c) {
    const Context context = scheme_.context(c);
    const Solution solution = scheme_.solution(c);
    double sum = 0;
    for (int cell = 0; cell < context.cluster.size(); ++cell) {
      const CellView view(context, cell, solution, scheme_.patches(c));
      const auto points = static_cast<std::size_t>(view.basis.points());
      sum += view.volume * context.physics().energy({view.values, view.basis.points()},
                                                    {view.basis.weights(), points});
    }
    of_cluster[c] = sum;
  });
  return std::sqrt(ranks::sum(std::reduce(of_cluster.begin(), of_cluster.end())));
}

}  // namespace tacet
