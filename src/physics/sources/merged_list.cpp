#include "physics/sources/merged_list.hpp"

#include <numeric>

#include "numerics/tensor.hpp"
#include "state/initial.hpp"

namespace tacet {

bool is_within_reach(const Spacetree& tree, const Cell& home, const std::array<Point, 2>& box) {
  const Domain& domain = tree.domain();
  for (int axis = 0; axis < domain.dimension; ++axis) {
    double distance = std::abs(tree.in_box(home, {0.5, 0.5, 0.5})[axis] -
                               std::midpoint(box[0][axis], box[1][axis]));
    if (domain.periodic[axis])
      distance = std::min(distance, domain.upper[axis] - domain.lower[axis] - distance);
    if (distance > 2 / tree.inverse_width(home.level)[axis] + (box[1][axis] - box[0][axis]) / 2)
      return false;
  }
  return true;
}

MergedList::MergedList(const Problem& problem, const Discretisation& method, const Mesh& mesh,
                       const SourceList& list, std::span<const Cell> homes,
                       std::span<const int> clusters)
    : problem_(problem),
      method_(method),
      tree_(mesh.tree()),
      list_(list),
      lattice_(gauss_rule(method.options().ader.degree + 2).points),
      earliest_(std::ranges::min(list.delays)),
      stencil_(std::ranges::max(list.delays) > earliest_ ? 6 : 1) {
  for (int component = 0; component < list.components(); ++component) {
    for (int i = component; i < count(list.strengths); i += list.components()) {
      if (list.strengths[i] == 0) continue;
      components_.push_back(component);
      break;
    }
  }
  std::map<Key, Cloud> by_home;
  for (int i = 0; i < count(homes); ++i)
    by_home.try_emplace(tree_.key(homes[i]), Cloud{homes[i]}).first->second.members.push_back(i);
  for (auto& [key, cloud] : by_home) clouds_.push_back(std::move(cloud));
  spacing_ = spacing_for(clouds_);
  std::vector<std::array<Point, 2>> boxes;
  for (const int c : clusters) boxes.push_back(box_round(mesh.cluster(c).cells, tree_));
  std::erase_if(clouds_, [&](const Cloud& cloud) {
    return components_.empty() || std::ranges::none_of(boxes, [&](const auto& box) {
             return is_within_reach(tree_, cloud.home, box);
           });
  });
  team::for_each(count(clouds_), [&](int i) { merge(clouds_[i]); });
}

/// About a sixth of the shortest period that the mesh resolves there.
double MergedList::spacing_for(const std::vector<Cloud>& clouds) const {
  const Physics& physics = method_.physics();
  double rate = 0;
  for (const Cloud& cloud : clouds) {
    const State q =
        physics.from_primitive(with_material(problem_, physics, {}, tree_.centre(cloud.home)));
    const double own =
        method_.kernels().signal_rate(problem_.locate(tree_, cloud.home).shape,
                                      tree_.inverse_width(cloud.home.level), {q.data(), 1});
    if (std::isfinite(own)) rate = std::max(rate, own);
  }
  const double range = std::ranges::max(list_.delays) - earliest_;
  if (range == 0) return 1;
  constexpr double lattice_crossings = 3.5;
  return std::clamp(lattice_crossings / (rate * (count(lattice_) - 1)), 1e-6 * range,
                    range / (stencil_ - 1));
}

int MergedList::first_delay_of(int source) const {
  const auto below = static_cast<int>((list_.delays[source] - earliest_) / spacing_);
  return std::max(0, below + 1 - (stencil_ + 1) / 2);
}

void MergedList::merge(Cloud& cloud) const {
  const int d = tree_.dimension();
  const int n = count(lattice_);
  const int points = power(n, d);
  for (const double place : lattice_)
    cloud.spreads.emplace_back(problem_, method_, tree_,
                               tree_.in_box(cloud.home, {place, place, place}), cloud.home,
                               list_.shape);
  const auto [first, last] =
      std::ranges::minmax(cloud.members, {}, [&](int source) { return list_.delays[source]; });
  cloud.first = first_delay_of(first);
  cloud.delays = first_delay_of(last) + stencil_ - cloud.first;
  cloud.strengths.resize(static_cast<std::size_t>(cloud.delays) * components_.size() * points);

  constexpr std::array<double, 6> counting{0, 1, 2, 3, 4, 5};
  std::vector<double> shares(points);
  for (const int source : cloud.members) {
    const Point unit = tree_.unit_position(cloud.home, list_.positions[source]);
    std::array<std::array<double, max_degree + 2>, 3> along{{{}, {}, {1}}};
    for (int axis = 0; axis < d; ++axis) lagrange_weights(lattice_, unit[axis], along[axis].data());
    for (int line = 0; line < points / n; ++line) {
      for (int i = 0; i < n; ++i)
        shares[line * n + i] = along[0][i] * along[1][line % n] * along[2][line / n];
    }
    const int own = first_delay_of(source);
    std::array<double, 6> in_time{};
    lagrange_weights(std::span(counting).first(stencil_),
                     (list_.delays[source] - earliest_) / spacing_ - own, in_time.data());
    double* sum = &cloud.strengths[(own - cloud.first) * components_.size() * points];
    for (int k = 0; k < stencil_; ++k) {
      for (const int component : components_) {
        const double factor = in_time[k] * list_.strengths[source * list_.components() + component];
        for (const double share : shares) *sum++ += factor * share;
      }
    }
  }
}

std::optional<std::array<Matrix, 3>> MergedList::onto(const Cloud& cloud, const Cell& cell) const {
  const Basis& basis = method_.kernels().basis();
  std::array<Matrix, 3> matrices;
  for (int axis = 0; axis < tree_.dimension(); ++axis) {
    std::vector<std::vector<double>> columns;
    for (const SourceSpread& spread : cloud.spreads)
      columns.push_back(spread.along(axis, cell, basis));
    if (std::ranges::count(columns, std::vector(basis.per_axis(), 0.0)) == count(columns))
      return {};
    const double per_width = tree_.inverse_width(cell.level)[axis];
    matrices[axis] = Matrix(basis.per_axis(), count(columns),
                            [&](int i, int j) { return per_width * columns[j][i]; });
  }
  return matrices;
}

void MergedList::add_parts(const Cluster& cluster, std::vector<PlacedList>& parts) const {
  const std::array<Point, 2> box = box_round(cluster.cells, tree_);
  std::vector<const Cloud*> near;
  for (const Cloud& cloud : clouds_) {
    if (is_within_reach(tree_, cloud.home, box)) near.push_back(&cloud);
  }
  const int size = count(components_) * method_.kernels().basis().points();
  for (int i = 0; i < cluster.size() && !near.empty(); ++i) {
    const std::array<Point, 2> own = box_round({&cluster.cells[i], 1}, tree_);
    std::vector<std::pair<const Cloud*, std::array<Matrix, 3>>> reaching;
    int first = std::numeric_limits<int>::max();
    int last = 0;
    for (const Cloud* cloud : near) {
      auto matrices =
          is_within_reach(tree_, cloud->home, own) ? onto(*cloud, cluster.cells[i]) : std::nullopt;
      if (!matrices) continue;
      reaching.emplace_back(cloud, std::move(*matrices));
      first = std::min(first, cloud->first);
      last = std::max(last, cloud->first + cloud->delays);
    }
    if (reaching.empty()) continue;
    std::vector<double> strengths(static_cast<std::size_t>(last - first) * size);
    for (const auto& [cloud, matrices] : reaching) {
      add_tensor(on_each_axis(matrices), tree_.dimension(), cloud->strengths.data(),
                 cloud->delays * count(components_), &strengths[(cloud->first - first) * size]);
    }
    divide_by_volumes(tree_, cluster.cells[i], method_.kernels().basis(), strengths);
    parts.push_back({i, &list_, earliest_, spacing_, first, last - first, {}, {}});
    make_rates(cluster.cells[i], strengths, parts.back());
  }
}

/// The rate is linear in the strength, and depends on the material of each point.
void MergedList::make_rates(const Cell& cell, const std::vector<double>& strengths,
                            PlacedList& part) const {
  const Physics& physics = method_.physics();
  const Basis& basis = method_.kernels().basis();
  const int points = basis.points();
  const int components = count(components_);
  std::vector<State> of_unit;  // by point and component
  for (int point = 0; point < points; ++point) {
    const State q = physics.from_primitive(
        with_material(problem_, physics, {}, tree_.position(cell, basis.position(point))));
    for (const int component : components_) {
      std::vector<double> unit(list_.components());
      unit[component] = 1;
      of_unit.push_back(physics.point_source(q, unit));
    }
  }
  for (int v = 0; v < physics.variables(); ++v) {
    if (std::ranges::any_of(of_unit, [&](const State& rate) { return rate[v] != 0; }))
      part.variables.push_back(v);
  }
  part.rates.reserve(part.variables.size() * part.delays * points);
  for (int k = 0; k < part.delays; ++k) {
    for (const int v : part.variables) {
      for (int point = 0; point < points; ++point) {
        double& rate = part.rates.emplace_back();
        for (int c = 0; c < components; ++c)
          rate +=
              of_unit[point * components + c][v] * strengths[(k * components + c) * points + point];
      }
    }
  }
}

}  // namespace tacet
