// Meshes that are no box: a surface and interfaces, or any smooth map.

#include "io/case/package.hpp"
#include "physics/maps/layers.hpp"
#include "physics/maps/report.hpp"
#include "state/initial.hpp"

namespace tacet {
namespace {

constexpr std::array keys_of_layers{"mesh.surface", "mesh.interfaces"};
constexpr std::array keys_of_map{"map.x", "map.y", "map.z"};

class MapOfFormulas final : public Map {
 public:
  MapOfFormulas(const Domain& domain, int degree, bool is_upright, const Entry& key,
                Formulas formulas)
      : Map(domain, degree, is_upright, key.place()), formulas_(std::move(formulas)) {}

  [[nodiscard]] Point given(const Point& in_box) const override {
    Point place{};
    formulas_(in_box, 0, place.data());
    return place;
  }

 private:
  void place_nodes(const Cell& /*base*/, std::span<Point> nodes) const override {
    for (Point& node : nodes) {
      const Point in_box = std::exchange(node, given(node));
      if (std::isfinite(length_of(node))) continue;
      throw Error(
          2,
          fmt::format(
              "{}: the map is not finite at the point ({:g}) of the box. Change its formulas.",
              origin(), fmt::join(std::span(in_box).first(box().dimension()), ", ")),
          Error::on_this_rank);
    }
  }

  Formulas formulas_;
};

std::shared_ptr<const Map> read_formulas(Reader& reader, const Entry& key, const Domain& domain,
                                         int degree) {
  if (domain.dimension == 2 && reader.has("map.z"))
    reader.entry("map.z").fail("a case in 2D has no z. Take this key out.");
  std::vector<Entry> entries;
  bool is_upright = true;
  for (int axis = 0; axis < domain.dimension; ++axis) {
    const Entry identity{keys_of_map[axis], {"xyz"[axis]}, ""};
    const Entry& entry =
        entries.emplace_back(reader.has(identity.key) ? reader.entry(identity.key) : identity);
    if (reader.vocabulary().compile({entry}).uses_time())
      entry.fail("a map cannot change in time. Remove t from the formula.");
    is_upright &= axis + 1 == domain.dimension || entry.value == identity.value;
  }
  return std::make_shared<MapOfFormulas>(domain, degree, is_upright, key,
                                         reader.vocabulary().compile(entries));
}

/// Two periodic sides must be one face, but for a shift.
void require_periodic_shape(const Entry& key, const Domain& domain) {
  const Spacetree tree(domain);
  for (int axis = 0; axis < domain.dimension; ++axis) {
    std::optional<Point> shift;
    for (int i = 0; domain.periodic[axis] && i < 256; ++i) {
      std::array<Point, 2> ends{};
      for (const int end : {0, 1}) {
        const Point in_box = domain.on_side(2 * axis + end, well_spread_point(domain, i));
        const Cell cell = tree.finest_at(in_box);
        ends[end] = tree.position(cell, tree.unit_position(cell, in_box));
      }
      const Point own = moved(ends[1], -1, ends[0]);
      const double miss = distance_between(own, shift.value_or(own));
      shift = shift.value_or(own);
      if (miss <= 1e-10 * (length_of(ends[0]) + length_of(ends[1]))) continue;
      key.fail(fmt::format(
          "the sides of {} are periodic, but their shapes differ by {:.3g} at ({:g}). Let one be a "
          "shifted copy of the other, or give them another kind.",
          "xyz"[axis], miss, fmt::join(std::span(ends[0]).first(domain.dimension), ", ")));
    }
  }
}

class MapsPackage final : public Package {
  [[nodiscard]] std::vector<KeyInfo> keys() const override {
    return {
        {keys_of_layers[0], "", "the height of the upper side of the last axis, a formula (flat)"},
        {keys_of_layers[1], "",
         "heights that faces follow, from the top down, with commas between"},
        {keys_of_map[0], "", "where the point x, y, z of the box lies in space (x)"},
        {keys_of_map[1], "", "its second coordinate there (y)"},
        {keys_of_map[2], "", "its third coordinate there (z)"}};
  }

  static std::optional<Entry> first_given(Reader& reader, std::span<const char* const> keys) {
    std::optional<Entry> first;
    for (const char* key : keys) {
      if (!reader.has(key)) continue;
      reader.keep(key, reader.entry(key).value);
      first = first.value_or(reader.entry(key));
    }
    return first;
  }

  void read_map(Reader& reader, Settings& settings) override {
    const std::optional<Entry> of_layers = first_given(reader, keys_of_layers);
    const std::optional<Entry> of_map = first_given(reader, keys_of_map);
    if (of_layers && of_map)
      of_map->fail("the case has " + of_layers->key +
                   " too. Write that into [map], or take this out.");
    key_ = of_layers ? of_layers : of_map;
    if (!key_) return;
    Problem& problem = settings.problem;
    Domain& domain = problem.domain;
    if (domain.dimension == 1)
      key_->fail("a map needs two or three dimensions. Use refine.levels in 1D.");
    if (!problem.geometry.is_plain())
      key_->fail("a map needs mesh.geometry = cartesian. Take one of the two out.");
    // The reader of the scheme refuses any degree that this changes.
    const auto degree = static_cast<int>(std::clamp(
        reader.vocabulary().number(reader.entry("scheme.degree")), 1.0, 1.0 * max_degree));
    ranks::agree([&] {
      domain.map = of_layers ? std::make_shared<Layers>(reader, domain, degree)
                             : read_formulas(reader, *key_, domain, degree);
      require_periodic_shape(*key_, domain);
    });
    if (!of_layers || !problem.material_varies) return;
    problem.material = [material = problem.material, map = domain.map](const Point& x,
                                                                       double time) {
      return material(map->as_given(x), time);
    };
  }

  void read_rest(Reader& /*reader*/, Settings& settings) override {
    if (!key_) return;
    const SchemeOptions& scheme = settings.scheme;
    if (scheme.ader.degree == 0) key_->fail("a cell of degree 0 cannot bend. Raise scheme.degree.");
    if (scheme.method == Method::ader_dg && scheme.ader.predictor == Predictor::picard)
      key_->fail("the predictor picard knows only boxes. Use scheme.predictor = ladder.");
    if (settings.problem.diffuses)
      key_->fail(
          "[transport] takes its slopes only in boxes. Take it out, or shape the domain with "
          "mesh.solid.");
    if (settings.problem.has_weight)
      key_->fail(
          "equation.potential keeps its balance only in boxes. Use equation.gravity, or [rates].");
    if (settings.physics->traits().product && scheme.has_volumes())
      key_->fail(
          "curved finite volumes cannot take an equation with a product. Use ader-dg without the "
          "limiter.");
  }

  void add_terms(const Settings& settings, Model& model) const override {
    if (!key_) return;
    const Problem& problem = settings.problem;
    const Physics& physics = *model.physics;
    ranks::agree([&] {
      const Spacetree tree(problem.domain);
      const Point x = tree.centre(tree.base_cells(0, 1)[0]);
      const State w = with_material(problem, physics, problem.initial(x, 0), x);
      require_physical(problem, physics, x);
      model.turning = Turning::of(physics, w);
    });
    if (model.turning) return;
    key_->fail(
        fmt::format("a curved face turns the axes, but the flux of {} does not turn with them. "
                    "Name the parts of "
                    "its vectors NAME_x and NAME_y, and keep any fixed direction in its material.",
                    physics.names().name));
  }

  void warn(const Settings& /*settings*/, const Discretisation& /*method*/, const Mesh& mesh,
            Warnings& warnings) const override {
    if (key_) report_on_map(mesh, warnings);
  }

  [[nodiscard]] std::vector<Binding> bindings(const Settings& /*settings*/) const override {
    std::vector<Binding> all;
    for (const std::span<const char* const> keys :
         {std::span<const char* const>(keys_of_layers), {keys_of_map}}) {
      for (const char* key : keys) {
        all.push_back({Binding::presence, key, "change the shape of the mesh"});
        if (key_) all.push_back({Binding::formula, key, "the shape of the mesh"});
      }
    }
    if (key_)
      all.push_back({Binding::formula, "scheme.degree", "the polynomials that follow the map"});
    return all;
  }

  std::optional<Entry> key_;  ///< The first that gives a shape.
};

}  // namespace

std::unique_ptr<Package> maps_package() { return std::make_unique<MapsPackage>(); }

}  // namespace tacet
