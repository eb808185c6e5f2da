#include "physics/maps/layers.hpp"

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"

namespace tacet {
namespace {

double mean_of(const Heights& heights) {
  const std::vector<double>& all = heights.at_nodes();
  return std::accumulate(all.begin(), all.end(), 0.0) / static_cast<double>(all.size());
}

}  // namespace

Layers::Layers(Reader& reader, const Domain& domain, int degree)
    : Map(domain, degree, true,
          reader.entry(reader.has("mesh.surface") ? "mesh.surface" : "mesh.interfaces").place()),
      last_(domain.dimension - 1) {
  const auto add = [&](const Entry& key) {
    heights_.emplace_back(key, reader.vocabulary(), domain, lobatto());
  };
  const auto flat = [&](const char* key, const Point& corner) {
    return Entry{key, fmt::format("{}", corner[last_]), reader.file().source()};
  };
  add(reader.has("mesh.surface") ? reader.entry("mesh.surface") : flat("mesh.upper", domain.upper));
  if (reader.has("mesh.interfaces")) {
    const Entry list = reader.entry("mesh.interfaces");
    const std::vector<std::string> items = split_outside(list.value, ',');
    if (count(items) >= domain.cells[last_])
      list.fail(fmt::format("each layer needs a cell. Give mesh.cells at least {} along {}.",
                            count(items) + 1, "xyz"[last_]));
    for (const std::string& item : items) {
      if (trimmed(item).empty()) list.fail("an item is empty. Separate them by single commas.");
      add({list.key, trimmed(item), list.origin});
    }
  }
  add(flat("mesh.lower", domain.lower));
  require_order();
  choose_planes();
}

void Layers::require_order() const {
  const auto name_of = [&](int k) {
    if (k == 0) return std::string("the surface");
    return k + 1 == count(heights_) ? "the bottom of the box" : fmt::format("interface {}", k);
  };
  for (int k = 1; k < count(heights_); ++k) {
    const Heights& upper = heights_[k - 1];
    const Heights& lower = heights_[k];
    double least = std::numeric_limits<double>::infinity();
    Point place{};
    for (std::size_t node = 0; node < upper.at_nodes().size(); ++node) {
      const Point x = upper.place_of(node);
      const double gap = std::min(
          upper.at_nodes()[node] - lower.at_nodes()[node],
          upper.is_smoothed() || lower.is_smoothed() ? upper.given(x) - lower.given(x) : least);
      if (gap < least) std::tie(least, place) = std::pair(gap, x);
    }
    if (least > 1e-6 * cell_height()) continue;
    (k + 1 < count(heights_) ? lower : upper)
        .key()
        .fail(fmt::format("{} meets or crosses {} at ({:g}), where they are at {:g} and {:g}. {}",
                          name_of(k), name_of(k - 1),
                          fmt::join(std::span(place).first(last_), ", "), lower.given(place),
                          upper.given(place),
                          k + 1 < count(heights_) ? "List the interfaces from the top down, and "
                                                    "keep them apart, as min(a, b - 10) does."
                                                  : "Lower the box with mesh.lower."));
  }
}

/// Each layer gets its share of the cells, by its mean thickness.
void Layers::choose_planes() {
  constexpr double most_change = 0.125;  // of a cell's height, unless the whole layer gives way
  const int cells = box().domain().cells[last_];
  const int layers = count(heights_) - 1;
  const Range whole{mean_of(heights_.back()), mean_of(heights_.front())};
  planes_ = {cells};
  for (int k = 1; k < layers; ++k) {
    const auto nearest = static_cast<int>(std::lround(cells * whole.share(mean_of(heights_[k]))));
    planes_.push_back(std::clamp(nearest, layers - k, planes_.back() - 1));
  }
  planes_.push_back(0);
  const auto farthest = [&](int k) {
    const auto [low, high] = std::ranges::minmax(heights_[k].at_nodes());
    return std::max(high - in_box(planes_[k]), in_box(planes_[k]) - low) +
           heights_[k].misfit().most;
  };
  for (int k = 0; k < layers; ++k) {
    const double needed = std::max(farthest(k), farthest(k + 1)) / (most_change * cell_height());
    reaches_.push_back(
        static_cast<int>(std::clamp<double>(std::ceil(needed), 1, planes_[k] - planes_[k + 1])));
  }
}

double Layers::in_box(double cells) const {
  const Domain& domain = box().domain();
  return std::lerp(domain.lower[last_], domain.upper[last_], cells / domain.cells[last_]);
}

int Layers::layer_at(double cells) const {
  int layer = 0;
  while (layer + 1 < count(reaches_) && cells < planes_[layer + 1]) ++layer;
  return layer;
}

double Layers::shift(int layer, double cells, double above, double below) const {
  const auto share = [&](double away) { return std::max(0.0, 1 - away / reaches_[layer]); };
  return share(planes_[layer] - cells) * (above - in_box(planes_[layer])) +
         share(cells - planes_[layer + 1]) * (below - in_box(planes_[layer + 1]));
}

void Layers::place_nodes(const Cell& base, std::span<Point> nodes) const {
  const int layer = layer_at(base.at[last_] + 0.5);
  for (int i = 0; i < count(nodes); ++i) {
    const auto node = digits(i, degree() + 1);
    nodes[i][last_] +=
        shift(layer, base.at[last_] + lobatto()[node[last_]], heights_[layer].at_node(base, node),
              heights_[layer + 1].at_node(base, node));
  }
}

Point Layers::given(const Point& in_box) const {
  const double cells = (in_box[last_] - box().domain().lower[last_]) / cell_height();
  const int layer = layer_at(cells);
  Point place = in_box;
  place[last_] +=
      shift(layer, cells, heights_[layer].given(in_box), heights_[layer + 1].given(in_box));
  return place;
}

Point Layers::as_given(const Point& on_mesh) const {
  const auto [base, unit] = base_at(on_mesh);
  const double height = on_mesh[last_];
  int layer = 0;
  double above = heights_[0].on_mesh(base, unit);
  double below = heights_[1].on_mesh(base, unit);
  while (layer + 1 < count(reaches_) && height < below)
    above = std::exchange(below, heights_[++layer + 1].on_mesh(base, unit));

  // Within a cell, the height is linear.
  const auto of_plane = [&](int plane) {
    return in_box(plane) + shift(layer, plane, above, below);
  };
  int low = planes_[layer + 1];
  for (int high = planes_[layer]; high - low > 1;) {
    const int middle = std::midpoint(low, high);
    (of_plane(middle) <= height ? low : high) = middle;
  }
  const double cells = low + Range{of_plane(low), of_plane(low + 1)}.share(height);
  Point place = on_mesh;
  // As a correction, so that a place on a mesh that is exact keeps its bits.
  place[last_] +=
      shift(layer, cells, heights_[layer].given(on_mesh), heights_[layer + 1].given(on_mesh)) -
      shift(layer, cells, above, below);
  return place;
}

}  // namespace tacet
