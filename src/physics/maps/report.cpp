#include "physics/maps/report.hpp"

#include "pde/metric.hpp"
#include "physics/maps/layers.hpp"

namespace tacet {
namespace {

constexpr double clear_misfit = 0.02;  // of a cell

struct Worst {
  double value = 0;
  Point place{};

  friend auto operator<=>(const Worst&, const Worst&) = default;
};

struct Findings {
  Worst rate;  ///< Of waves of speed 1, as if each cell were a base cell.
  Worst misfit;
  double sum_of_rates = 0;
  double cells = 0;
  double curved = 0;

  static Findings joined(const Findings& a, const Findings& b) {
    return {std::max(a.rate, b.rate), std::max(a.misfit, b.misfit), a.sum_of_rates + b.sum_of_rates,
            a.cells + b.cells, a.curved + b.curved};
  }
};

double rate_of(const Point& inverse_width) { return dot(inverse_width, {1, 1, 1}); }

Findings findings_in(const Spacetree& tree, const Cell& cell) {
  const std::unique_ptr<const Metric> metric = Metric::of(tree, cell);
  const Point& widths = !metric                ? tree.inverse_width(cell.level)
                        : metric->turned_box() ? metric->turned_box()->inverse_width
                                               : metric->inverse_width();
  const double rate = rate_of(widths) / power(3, cell.level);
  Findings own{{rate, tree.centre(cell)}, {}, rate, 1, metric ? 1.0 : 0.0};
  const Map& map = *tree.domain().map;
  for (int i = 0; i < map.degree(); ++i) {
    const double share = std::midpoint(map.lobatto()[i], map.lobatto()[i + 1]);
    const Point unit{share, share, share};
    const Point place = map.given(tree.in_box(cell, unit));
    const double miss = distance_between(tree.position(cell, unit), place);
    own.misfit = std::max(own.misfit, {miss * rate / tree.dimension(), place});
  }
  return own;
}

std::string text_of_place(const Point& place, int dimension) {
  return fmt::format("({:.6g})", fmt::join(std::span(place).first(dimension), ", "));
}

void report_on_heights(const Layers& layers, int dimension, Warnings& warnings) {
  for (const Heights& heights : layers.heights()) {
    const Heights::Misfit& misfit = heights.misfit();
    const bool is_clear = misfit.most > clear_misfit * layers.cell_height();
    if (!heights.is_smoothed() && !is_clear) continue;
    const std::string text = fmt::format(
        "{}: {} by up to {:.3g}, at {}, and by {:.3g} as a root mean square.",
        heights.key().place(),
        heights.is_smoothed()
            ? "the heights were smoothed to what the mesh can follow. That changes them"
            : "the mesh cannot follow this formula, and misses it",
        misfit.most, text_of_place(misfit.place, dimension - 1), misfit.root_mean_square);
    is_clear ? warnings.add(text + (heights.is_smoothed()
                                        ? " More base cells would keep more."
                                        : " Put any kink on a face, or use more base cells."))
             : warnings.note(text);
  }
}

}  // namespace

void report_on_map(const Mesh& mesh, Warnings& warnings) {
  const Spacetree& tree = mesh.tree();
  const Map& map = *tree.domain().map;
  std::vector<Findings> of_cluster(mesh.clusters().size());
  ranks::agree([&] {
    team::for_each(count(of_cluster), [&](int c) {
      for (const Cell& cell : mesh.cluster(c).cells)
        of_cluster[c] = Findings::joined(of_cluster[c], findings_in(tree, cell));
    });
  });
  const auto joined = [](const Findings& a, const Findings& b) { return Findings::joined(a, b); };
  const Findings all = ranks::reduce(
      std::accumulate(of_cluster.begin(), of_cluster.end(), Findings{}, joined), joined);

  // Only an upright map leaves the box the units of space.
  const double usual =
      map.is_upright() ? rate_of(tree.inverse_width(0)) : all.sum_of_rates / all.cells;
  warnings.note(
      fmt::format("{:.0f}% of the cells are curved. The worst cell is at {}, and its shape allows "
                  "{:.2g} times the step of {}.",
                  100 * all.curved / all.cells, text_of_place(all.rate.place, tree.dimension()),
                  usual / all.rate.value, map.is_upright() ? "a box" : "the mean cell"));
  if (const auto* layers = dynamic_cast<const Layers*>(&map))
    return report_on_heights(*layers, tree.dimension(), warnings);
  if (all.misfit.value <= clear_misfit) return;
  warnings.add(fmt::format(
      "{}: the mesh cannot follow this map, and misses it by {:.0f}% of a cell at {}. Put any kink "
      "on a face, or use more base cells.",
      map.origin(), 100 * all.misfit.value, text_of_place(all.misfit.place, tree.dimension())));
}

}  // namespace tacet
