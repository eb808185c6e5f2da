#include "physics/maps/heights.hpp"

#include "numerics/operators.hpp"

namespace tacet {
namespace {

constexpr int samples_a_node = 3;

/// From even samples along an axis to its nodes. The kernel is a Gaussian of the width of the mean
/// spacing of the nodes, with no second moment. So it keeps 96% of a wave of eight spacings, and 4%
/// of one of two. Beyond an end, the heights go on with their slope.
class Filter {
 public:
  Filter(const std::vector<double>& nodes, int samples, bool is_periodic)
      : last_(samples - 1), is_periodic_(is_periodic) {
    for (const double node : nodes) {
      const double place = last_ * (node - nodes.front()) / (nodes.back() - nodes.front());
      Row& row = rows_.emplace_back(Row{static_cast<int>(std::lround(place)) - reach, {}});
      for (int i = 0; i < count(row.weights); ++i) {
        const double square = std::pow((row.first + i - place) / samples_a_node, 2);
        row.weights[i] = (3 - square) * std::exp(-square / 2);
      }
      const double sum = std::reduce(row.weights.begin(), row.weights.end());
      for (double& weight : row.weights) weight /= sum;
    }
  }

  /// Both arrays have this stride.
  void apply(const double* samples, std::ptrdiff_t stride, double* at_nodes) const {
    for (const Row& row : rows_) {
      const double middle = sample(samples, stride, row.first + reach);  // a plain stays exact
      double sum = 0;
      for (int i = 0; i < count(row.weights); ++i)
        sum += row.weights[i] * (sample(samples, stride, row.first + i) - middle);
      *std::exchange(at_nodes, at_nodes + stride) = middle + sum;
    }
  }

 private:
  static constexpr int reach = 7 * samples_a_node;

  struct Row {
    int first;
    std::array<double, 2 * reach + 1> weights;
  };

  [[nodiscard]] double sample(const double* samples, std::ptrdiff_t stride, int i) const {
    if (is_periodic_) return samples[(i % last_ + last_) % last_ * stride];
    double offset = 0;
    double sign = 1;
    for (int end = 0; (end = std::clamp(i, 0, last_)) != i; i = 2 * end - i, sign = -sign)
      offset += 2 * sign * samples[end * stride];
    return offset + sign * samples[i * stride];
  }

  int last_;
  bool is_periodic_;
  std::vector<Row> rows_;
};

}  // namespace

Heights::Heights(Entry key, const Vocabulary& vocabulary, const Domain& domain,
                 std::vector<double> lobatto)
    : key_(std::move(key)),
      formula_(vocabulary.compile({key_})),
      domain_(domain),
      lobatto_(std::move(lobatto)),
      nodes_{{{}, {0}}},
      is_smoothed_(formula_.tape().uses_data()) {
  const int last = domain.dimension - 1;
  if (formula_.uses_time() || formula_.tape().uses(last) || formula_.tape().uses(2))
    key_.fail(fmt::format("a height is a formula in {} alone. Remove the other coordinates, and t.",
                          last == 1 ? "x" : "x and y"));
  const int degree = count(lobatto_) - 1;
  constexpr double most_nodes = 1e8;
  if (std::pow(degree, last) * domain.cells[0] * (last == 2 ? domain.cells[1] : 1) > most_nodes)
    key_.fail("the base mesh is too large to follow this. Use fewer cells, and levels.");
  const Spacetree box(domain);
  for (int axis = 0; axis < last; ++axis) {
    nodes_[axis].clear();
    for (int i = 0; i <= domain.cells[axis] * degree; ++i) {
      const double unit = lobatto_[i % degree];
      nodes_[axis].push_back(box.in_box({0, {i / degree, i / degree}}, {unit, unit})[axis]);
    }
  }
  if (is_smoothed_) {
    smooth();
  } else {
    for (const double y : nodes_[1])
      std::ranges::copy(row_at(nodes_[0], y), std::back_inserter(at_nodes_));
  }
  find_misfit();
}

std::vector<double> Heights::row_at(const std::vector<double>& xs, double y) const {
  std::vector<Point> places;
  for (const double x : xs) places.push_back({x, y});
  std::vector<double> heights(xs.size());
  formula_(places, 0, {heights.data(), 0});
  for (int i = 0; i < count(xs); ++i) {
    if (!std::isfinite(heights[i]))
      key_.fail(fmt::format("it is {:g} at ({:g}). Give a height that is finite everywhere.",
                            heights[i],
                            fmt::join(std::span(places[i]).first(domain_.dimension - 1), ", ")));
  }
  return heights;
}

Heights::Axes Heights::even_lattice(int per_cell) const {
  Axes axes{{{}, {0}}};
  for (int axis = 0; axis + 1 < domain_.dimension; ++axis) {
    axes[axis].resize(domain_.cells[axis] * per_cell + 1);
    for (int i = 0; i < count(axes[axis]); ++i)
      axes[axis][i] =
          std::lerp(domain_.lower[axis], domain_.upper[axis], i / (count(axes[axis]) - 1.0));
  }
  return axes;
}

void Heights::smooth() {
  const Axes samples = even_lattice(samples_a_node * (count(lobatto_) - 1));
  const std::size_t columns = nodes_[0].size();
  const Filter along_x(nodes_[0], count(samples[0]), domain_.periodic[0]);
  at_nodes_.resize(columns * samples[1].size());
  for (std::size_t row = 0; row < samples[1].size(); ++row)
    along_x.apply(row_at(samples[0], samples[1][row]).data(), 1, &at_nodes_[row * columns]);
  if (domain_.dimension == 2) return;
  const Filter along_y(nodes_[1], count(samples[1]), domain_.periodic[1]);
  const std::vector<double> rows =
      std::exchange(at_nodes_, std::vector<double>(columns * nodes_[1].size()));
  for (std::size_t column = 0; column < columns; ++column)
    along_y.apply(&rows[column], std::ssize(nodes_[0]), &at_nodes_[column]);
}

void Heights::find_misfit() {
  const Axes samples = even_lattice(2 * count(lobatto_) - 1);
  const Spacetree box(domain_);
  double squares = 0;
  for (const double y : samples[1]) {
    for (int i = 0; const double height : row_at(samples[0], y)) {
      const Point x{samples[0][i++], y};
      const Cell base = box.finest_at(x);
      const double miss = std::abs(on_mesh(base, box.unit_position(base, x)) - height);
      squares += miss * miss;
      if (miss > misfit_.most) misfit_ = {miss, x};
    }
  }
  misfit_.root_mean_square = std::sqrt(squares / count(samples[0]) / count(samples[1]));
}

double Heights::at_node(const Cell& base, const std::array<int, 3>& node) const {
  const std::size_t degree = lobatto_.size() - 1;
  const std::size_t row = domain_.dimension == 3 ? base.at[1] * degree + node[1] : 0;
  return at_nodes_[row * nodes_[0].size() + base.at[0] * degree + node[0]];
}

double Heights::on_mesh(const Cell& base, const Point& unit) const {
  const int n = count(lobatto_);
  std::array<std::array<double, max_degree + 1>, 2> shares{{{}, {1}}};
  for (int axis = 0; axis + 1 < domain_.dimension; ++axis)
    lagrange_weights(lobatto_, unit[axis], shares[axis].data());
  const double first = at_node(base, {});
  double sum = 0;
  for (int j = 0; j < (domain_.dimension == 3 ? n : 1); ++j) {
    for (int i = 0; i < n; ++i)
      sum += shares[0][i] * shares[1][j] * (at_node(base, {i, j}) - first);
  }
  return first + sum;
}

Point Heights::place_of(std::size_t node) const {
  return {nodes_[0][node % nodes_[0].size()], nodes_[1][node / nodes_[0].size()]};
}

}  // namespace tacet
