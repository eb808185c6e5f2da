#include "io/checkpoint_conversion.hpp"

#include "numerics/tensor.hpp"
#include "state/initial.hpp"
#include "support/error.hpp"

namespace tacet {
namespace {

/// The L2 projection along one axis.
Matrix projection(const Basis& from, const Basis& to) {
  const int old_size = from.per_axis();
  const int size = to.per_axis();
  if (!to.is_polynomial()) {
    return {size, old_size, [=](int i, int j) {
              return std::max(0, std::min((i + 1) * old_size, (j + 1) * size) -
                                     std::max(i * old_size, j * size)) /
                     double(old_size);
            }};
  }
  if (size >= old_size) return from.sampling(to.rule().points);
  const Matrix at_old_nodes = to.sampling(from.rule().points);
  return {size, old_size, [&](int i, int j) {
            return at_old_nodes(j, i) * from.rule().weights[j] / to.rule().weights[i];
          }};
}

}  // namespace

Conversion::Conversion(const Scheme& scheme, const Basis& to, int stored_per_axis,
                       int stored_variables)
    : scheme_(scheme),
      from_(to.is_polynomial() ? Basis::polynomial(to.dimension(), stored_per_axis - 1)
                               : Basis::subcells(to.dimension(), stored_per_axis)),
      to_(to),
      along_axis_(projection(from_, to)),
      added_(scheme.physics().variables() - stored_variables),
      values_(static_cast<std::size_t>(scheme.physics().fields()) * to.points()) {}

void Conversion::resample(const double* stored, int fields, double* values) const {
  if (from_.per_axis() == to_.per_axis()) {
    std::copy_n(stored, fields * to_.points(), values);
    return;
  }
  apply_tensor(on_all_axes(along_axis_), to_.dimension(), stored, fields, values);
}

const double* Conversion::operator()(const Cell& cell, const double* stored, double time) {
  const bool is_resampled = from_.per_axis() != to_.per_axis();
  if (!is_resampled && added_ == 0) return stored;
  const Physics& physics = scheme_.physics();
  const int kept = physics.variables() - added_;
  const Fields values{values_.data(), to_.points()};
  resample(stored, kept, values[0]);
  resample(stored + kept * from_.points(), physics.traits().parameters,
           values[physics.variables()]);
  add_variables(cell, time);
  if (!is_resampled) return values.data;
  const Location location = scheme_.problem().locate(scheme_.tree(), cell);
  const Shape& shape = location.shape;
  shape.keep_totals(from_, stored, kept, to_, values.data);
  renew_material(scheme_, cell, to_, values.data);
  scheme_.kernels().make_physical(shape, to_, values.data);
  return values.data;
}

/// They take their initial formulas, at the time of the restart.
void Conversion::add_variables(const Cell& cell, double time) {
  const Physics& physics = scheme_.physics();
  const Fields values{values_.data(), to_.points()};
  for (int point = 0; added_ > 0 && point < to_.points(); ++point) {
    const Point x = scheme_.tree().position(cell, to_.position(point));
    const State given = scheme_.problem().initial(x, time);
    for (int v = physics.variables() - added_; v < physics.variables(); ++v) {
      values[v][point] = given[v] * values[0][point];
      if (std::isfinite(given[v])) continue;
      throw InputError(
          fmt::format("{}: it is {:g} at ({:g}). Give a formula that is finite everywhere.",
                      scheme_.problem().origins[v], given[v],
                      fmt::join(std::span(x).first(to_.dimension()), ", ")));
    }
  }
}

}  // namespace tacet
