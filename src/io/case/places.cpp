// Where the sources, receivers and lines of a case lie.

#include "io/case/formula_text.hpp"
#include "io/case/sections.hpp"
#include "io/case/sheet.hpp"
#include "io/case/text.hpp"
#include "mesh/map.hpp"

namespace tacet {
namespace {

[[noreturn]] void refuse_place(const Domain& domain, const Entry& entry, const Point& place) {
  const int d = domain.dimension;
  const auto text = [=](const Point& x) {
    return fmt::format("({:g})", fmt::join(x.begin(), x.begin() + d, ", "));
  };
  const Point in_box = domain.map ? domain.map->nearest_in_box(place) : place;
  if (Spacetree(domain).is_solid(Spacetree(domain).finest_at(in_box)))
    entry.fail(text(place) + " is in a cell that mesh.solid leaves out. Move the point out of it.");
  const bool is_above = domain.map->is_upright() && in_box[d - 1] == domain.upper[d - 1];
  entry.fail(fmt::format(
      "{} is outside the domain, which has a point at {}. Move the point inside{}.", text(place),
      text(domain.in_space(in_box)), is_above ? ", or give surface as its last coordinate" : ""));
}

}  // namespace

Point point_in(const Domain& domain, const Entry& entry, std::span<const double> coordinates) {
  const int last = domain.dimension - 1;
  const bool is_on_surface = coordinates[last] == on_surface;
  if (is_on_surface && domain.map && !domain.map->is_upright())
    entry.fail("under this [map], no side is a surface over the other coordinates. Give a number.");
  Point point{};
  for (int axis = 0; axis <= last; ++axis) {
    point[axis] = axis == last && is_on_surface ? domain.upper[axis] : coordinates[axis];
    const bool is_moved = domain.map && (axis == last || !domain.map->is_upright());
    if (is_moved || (domain.lower[axis] <= point[axis] && point[axis] <= domain.upper[axis]))
      continue;
    entry.fail(fmt::format(
        "{} = {} is outside the domain, which runs from {} to {}. Move the point inside.",
        "xyz"[axis], point[axis], domain.lower[axis], domain.upper[axis]));
  }
  if (!domain.map && !domain.solid) return point;
  const Point place = is_on_surface ? domain.in_space(point) : point;
  const std::optional<Point> found = Spacetree(domain).find(place);
  if (!found) refuse_place(domain, entry, place);
  return *found;
}

std::vector<double> read_coordinates(Reader& reader, const std::string& key, int dimension) {
  const Entry entry = reader.entry(key);
  const std::vector<std::string> items = list_items(entry);
  if (count(items) != dimension || lower_case(items.back()) != "surface" ||
      reader.has("define." + items.back()))
    return reader.numbers(key, std::vector(dimension, 0.0));
  std::vector<double> coordinates;
  for (int axis = 0; axis + 1 < dimension; ++axis)
    coordinates.push_back(reader.vocabulary().number({key, items[axis], entry.origin}));
  reader.keep(key, trimmed(fmt::format("{} surface", fmt::join(coordinates, " "))));
  coordinates.push_back(on_surface);
  return coordinates;
}

}  // namespace tacet
