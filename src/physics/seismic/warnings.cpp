#include "physics/seismic/seismic.hpp"

#include "state/initial.hpp"

namespace tacet {
namespace {

void warn_of_layer(const Settings& settings, const AbsorbingLayer& layer, const Mesh& mesh,
                   Warnings& warnings) {
  const Problem& problem = settings.problem;
  const auto is_inside = [&](const Point& x) { return layer.holds(problem.domain, x); };
  std::vector<std::string> inside;
  for (const Receiver& receiver : settings.output.receivers) {
    if (is_inside(receiver.in_box)) inside.push_back("the receiver " + receiver.name);
  }
  const auto has_one_inside = [&](const ForcedPlaces& places) {
    return std::ranges::any_of(places.positions, is_inside);
  };
  if (std::ranges::any_of(problem.forced, has_one_inside)) inside.emplace_back("a source");
  if (!inside.empty()) {
    warnings.add(
        fmt::format("the absorbing layer holds {}, and waves there are not those of the problem. "
                    "Make the box larger by the width of the layer.",
                    some_of(inside)));
  }
  const auto thin = mesh.first_place([&](const Cell& cell) -> std::optional<Point> {
    for (int axis = 0; axis < problem.domain.dimension; ++axis) {
      if (layer.reaches(mesh.tree(), cell, axis) &&
          layer.width[axis] * mesh.tree().inverse_width(cell.level)[axis] < 0.999)
        return mesh.tree().centre(cell);
    }
    return std::nullopt;
  });
  const auto fine = mesh.first_place([&](const Cell& cell) -> std::optional<Point> {
    const Point x = mesh.tree().in_box(cell, {0.5, 0.5, 0.5});
    return cell.level > 1 && is_inside(x) ? std::optional(x) : std::nullopt;
  });
  constexpr double strong_guiding = 0.2;  // its sponge is then some per cent of the damping
  if (!layer.sponge && std::ranges::max(layer.guiding) > strong_guiding) {
    warnings.add(
        "the ground in the absorbing layer guides waves, so the layer needs a sponge, which may "
        "change seismograms by some per cent. Check them with absorbing.sponge = off, or with a "
        "larger box.");
  }
  if (fine) {
    warnings.add(
        "the absorbing layer has cells that are refined twice or more, where it needs a sponge "
        "that reflects some per cent. Leave the layer out of refine.region, or use a finer base "
        "mesh.");
  }
  if (thin)
    warnings.add(
        "the absorbing layer is thinner than a cell, and will reflect. Give a larger "
        "absorbing.width.");
}

/// The fastest mechanism bounds the step as a wave does.
void warn_of_band(const Problem& problem, double highest, const Discretisation& method,
                  const Mesh& mesh, Warnings& warnings) {
  const Physics& physics = method.physics();
  double of_waves = 0;
  ranks::agree([&] {
    for (const Cluster& cluster : mesh.clusters()) {
      for (const Cell& cell : cluster.cells) {
        const State q =
            physics.from_primitive(with_material(problem, physics, {}, mesh.tree().centre(cell)));
        of_waves = std::max(of_waves, method.kernels().signal_rate(
                                          problem.locate(mesh.tree(), cell).shape,
                                          mesh.tree().inverse_width(cell.level), {q.data(), 1}));
      }
    }
  });
  const double shortening = signal_rate_of_decay(method.kernels(), highest) / ranks::max(of_waves);
  if (!(shortening > 2)) return;
  warnings.add(
      fmt::format("attenuation.band reaches far above what the mesh resolves, and makes the steps "
                  "{0:.0f} times shorter. Divide its upper frequency by {0:.0f}.",
                  shortening));
}

/// The nodes on a diagonal meet every layer that any node does.
void warn_of_lowered_q(const LossyGround& ground, const Basis& basis, const Mesh& mesh,
                       Warnings& warnings) {
  const auto place = mesh.first_place([&](const Cell& cell) -> std::optional<Point> {
    for (const double share : basis.rule().points) {
      const Point x = mesh.tree().position(cell, {share, share, share});
      if (!ground.doubt_at(x).empty()) return x;
    }
    return std::nullopt;
  });
  if (place) warnings.add(ground.doubt_at(*place));
}

void warn_of_station_names(const std::vector<Receiver>& receivers, Warnings& warnings) {
  std::map<std::string, std::vector<std::string>> by_start;
  for (const Receiver& receiver : receivers)
    by_start[receiver.name.substr(0, 8)].push_back(receiver.name);
  for (const auto& [start, names] : by_start) {
    if (names.size() == 1) continue;
    return warnings.add(
        fmt::format("{} are one station in the headers of their SAC files, which keep eight "
                    "characters. Give shorter names.",
                    some_of(names)));
  }
}

}  // namespace

void warn_of_seismic_case(const Settings& settings, const LossyGround& ground,
                          const Discretisation& method, const Mesh& mesh, Warnings& warnings) {
  if (ground.layer.exists()) warn_of_layer(settings, ground.layer, mesh, warnings);
  if (const auto& band = ground.attenuation.frequencies; !band.empty())
    warn_of_band(settings.problem, band.back(), method, mesh, warnings);
  if (ground.doubt_at) warn_of_lowered_q(ground, method.kernels().basis(), mesh, warnings);
  if (settings.output.sample_interval > 0 && method.physics().role("first_strain"))
    warn_of_station_names(settings.output.receivers, warnings);
}

}  // namespace tacet
