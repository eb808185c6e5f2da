#include "physics/transport/medium.hpp"

namespace tacet {

Medium::AtPoints Medium::at(const Points& points) const {
  if (!formulas) return {constants.data(), 0};
  thread_local std::vector<Lanes> room;
  Lanes* values = at_least(room, 3 * points.vectors);
  (*formulas)(points, values, 0);
  for (Lanes& lanes : std::span(values, 3 * points.vectors)) {
    const simd::Real value = simd::load(lanes);
    simd::store(select(value > simd::Real(0.0), value, simd::Real(0.0)), lanes);
  }
  return {values, 3};
}

Medium::AtPoints Medium::at(const Physics& physics, const Sites& sites, bool is_solution) const {
  thread_local Packer pack;
  return formulas ? at(pack(physics, sites, is_solution)) : AtPoints(constants.data(), 0);
}

}  // namespace tacet
