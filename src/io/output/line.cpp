#include "io/output/series.hpp"

#include "io/output/plot.hpp"
#include "state/survey.hpp"

namespace tacet {
namespace {

Point point_on(const Line& line, int number) {
  Point point{};
  for (int axis = 0; axis < 3; ++axis)
    point[axis] = std::lerp(line.from[axis], line.to[axis], number / (line.points - 1.0));
  return point;
}

int longest_axis(const Line& line) {
  int longest = 0;
  const auto length = [&](int axis) { return std::abs(line.to[axis] - line.from[axis]); };
  for (const int axis : {1, 2}) longest = length(axis) > length(longest) ? axis : longest;
  return longest;
}

}  // namespace

void write_line(const Scheme& scheme, const OutputOptions& options, const std::string& title) {
  const Line& line = *options.line;
  const std::vector<std::string>& variables = scheme.physics().names().primitive;
  const std::size_t m = variables.size();
  Message samples;
  for (int i = 0; i < line.points; ++i) {
    const std::optional<Point> in_box = scheme.tree().find(point_on(line, i));
    const auto leaf = in_box ? scheme.mesh().leaf_at(*in_box) : std::nullopt;
    if (!in_box || !leaf) continue;
    samples.put(i);
    samples.put(std::span<const double>(sample_point(scheme, *leaf, *in_box)).first(m));
  }
  samples = ranks::fold_to_root(std::move(samples));
  std::vector<double> values(ranks::is_root() ? m * line.points : 0, std::nan(""));
  const auto row = [&](int i) { return std::span(values).subspan(i * m, m); };
  while (!samples.exhausted()) samples.take(row(samples.take<int>()));

  ranks::on_root([&] {
    const int d = scheme.tree().dimension();
    const int axis = longest_axis(line);
    std::vector<Panel> panels;
    for (const std::string& variable : variables) panels.push_back({variable, {Curve{}}});
    write_stream(options.directory / "line.csv", [&](std::ostream& out) {
      out << fmt::format("{},{}\n", std::string_view("x,y,z").substr(0, 2 * d - 1),
                         fmt::join(variables, ","));
      for (int i = 0; i < line.points; ++i) {
        const Point x = point_on(line, i);
        out << fmt::format("{},{}\n", fmt::join(std::span(x).first(d), ","),
                           fmt::join(row(i), ","));
        for (std::size_t v = 0; v < m; ++v) {
          panels[v].curves[0].x.push_back(x[axis]);
          panels[v].curves[0].y.push_back(row(i)[v]);
        }
      }
    });
    if (const int left_out = scheme.physics().traits().artificial; left_out >= 0)
      panels.erase(panels.begin() + left_out);
    if (options.snapshots)
      write_plot(options.directory / "line.png", {title, {"xyz"[axis]}, panels});
  });
}

}  // namespace tacet
