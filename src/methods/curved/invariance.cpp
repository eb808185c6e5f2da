// Finds the vectors and tensors of an equation, and tries whether its flux turns with them.

#include "methods/curved/turning.hpp"

namespace tacet {
namespace {

std::vector<Turning::Part> parts_by_name(const Physics& physics, double shear) {
  const int d = physics.dimension();
  std::vector<std::string> names = physics.names().conserved;
  std::fill(names.begin() + physics.first_passive(), names.end(), "");
  names.insert(names.end(), physics.names().material.begin(), physics.names().material.end());
  names.resize(physics.fields());
  if (const auto first = physics.role("unnamed_vector"))
    std::ranges::copy(with_components({}, "", d), names.begin() + *first);

  std::vector<Turning::Part> parts;
  std::vector<bool> is_taken(names.size());
  const auto take = [&](const std::string& name, int rank, const std::vector<std::string>& ends) {
    if (!name.ends_with(ends[0])) return;
    Turning::Part part{rank, {}, shear};
    for (int i = 0; i < count(ends); ++i) {
      const auto found =
          std::ranges::find(names, name.substr(0, name.size() - ends[0].size()) + ends[i]);
      if (found == names.end()) return;
      part.fields[i] = static_cast<int>(found - names.begin());
    }
    for (int i = 0; i < count(ends); ++i) is_taken[part.fields[i]] = true;
    parts.push_back(part);
  };
  for (const std::string& name : names) {
    take(name, 1, with_components({}, "", d));
    if (d == 2) take(name, 2, {"_xx", "_yy", "_xy"});
    if (d == 3) take(name, 2, {"_xx", "_yy", "_zz", "_xy", "_xz", "_yz"});
  }
  for (int field = 0; field < count(names); ++field) {
    if (!is_taken[field]) parts.push_back({0, {field}});
  }
  return parts;
}

/// Whether some terms along a slanting normal are those along x in its frame. `term(q, axis, turn)`
/// must pass any other state that it takes through `turn`.
template <class Term>
bool turns_along(const Physics& physics, const Turning& turning, const State& q, Term term) {
  const int d = physics.dimension();
  const Point normal = d == 2 ? Point{0.6, 0.8} : Point{0.36, 0.48, 0.8};
  Frames frames;
  frames.set(d, 0, {ConstFields{normal.data(), 1}, {normal.data(), 1}}, 1);
  const auto turned = [&](const State& state) { return turning.into(frames, 0, state); };
  State sum{};
  State sizes{};
  for (int axis = 0; axis < d; ++axis) {
    const State part = term(q, axis, std::identity{});
    for (int v = 0; v < physics.variables(); ++v) {
      sum[v] += normal[axis] * part[v];
      sizes[v] += std::abs(part[v]);
    }
  }
  const State wanted = turned(sum);
  const State found = term(turned(q), 0, turned);
  const double largest = std::ranges::max(sizes);
  for (int v = 0; v < physics.variables(); ++v) {
    if (!(std::abs(found[v] - wanted[v]) <= 1e-7 * sizes[v] + 1e-13 * largest)) return false;
  }
  return true;
}

}  // namespace

std::optional<Turning> Turning::of(const Physics& physics, const State& sample) {
  // A variable that is 0 would hide its terms.
  State w = sample;
  State slope{};
  for (int field = 0; field < physics.fields(); ++field) {
    slope[field] = 0.5 + std::fmod(field * std::numbers::phi, 1);
    if (w[field] == 0 && field < physics.variables()) w[field] = 0.1 * slope[field];
  }
  const State q = physics.from_primitive(w);
  const auto flux = [&](const State& at, int axis, auto /*turn*/) {
    return physics.flux(at, axis);
  };
  const auto product = [&](const State& at, int axis, auto turn) {
    return physics.product(at, turn(slope), axis);
  };
  for (const double shear : {1, 2}) {  // engineers double those entries
    const Turning turning(physics.dimension(), parts_by_name(physics, shear));
    if (turns_along(physics, turning, q, flux) && turns_along(physics, turning, q, product))
      return turning;
  }
  return std::nullopt;
}

}  // namespace tacet
