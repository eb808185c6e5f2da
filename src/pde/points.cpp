#include "pde/points.hpp"

#include "tacet/detail/simd.hpp"

namespace tacet {

TACET_KERNEL Points Packer::operator()(const Physics& physics, Sites sites, bool is_solution) {
  if (sites.primitive.data == nullptr) {
    primitives_.resize(std::max(count(primitives_), physics.fields() * sites.size));
    physics.to_primitive(sites.conserved, sites.size, {primitives_.data(), sites.size});
    sites.primitive = {primitives_.data(), sites.size};
  }
  const int vectors = (sites.size + lane_count - 1) / lane_count;
  const int fields = physics.variables() + count(physics.names().material);
  Lanes* conserved = at_least(room_, vectors * (2 * fields + 3) + 2);
  Lanes* primitive = conserved + vectors * fields;
  Lanes* places = primitive + vectors * fields;
  Lanes* constants = places + 3 * vectors;
  constants[0] = in_all_lanes(sites.time);
  constants[1] = in_all_lanes(1);
  Point width{};
  for (int axis = 0; axis < physics.dimension(); ++axis)
    width[axis] = 1 / sites.inverse_width[axis];
  simd::for_each_chunk(sites.size, [&](auto chunk) {
    const int i = chunk.first / lane_count;
    for (int f = 0; f < fields; ++f) {
      simd::store(chunk.load(sites.conserved[f]), conserved[i * fields + f]);
      simd::store(chunk.load(sites.primitive[f]), primitive[i * fields + f]);
    }
    for (int axis = 0; axis < 3; ++axis)
      simd::store(sites.lower[axis] + width[axis] * chunk.load(sites.in_cell[axis]),
                  places[3 * i + axis]);
  });
  return {vectors,
          fields,
          conserved,
          primitive,
          places,
          {constants, 0},
          {is_solution ? constants + 1 : nullptr, 0}};
}

}  // namespace tacet
