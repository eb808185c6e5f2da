#include "pde/interfaces.hpp"

#include <numeric>

namespace tacet {
namespace {

/// The material along one diagonal of a cell. Bit i of `corner` says where it starts along axis i.
struct Diagonal {
  [[nodiscard]] Point place(double share) const {
    Point unit{};
    for (int axis = 0; axis < 3; ++axis) unit[axis] = (corner >> axis & 1) != 0 ? 1 - share : share;
    return tree.position(cell, unit);
  }
  [[nodiscard]] State at(double share) const { return problem.material(place(share), 0); }

  /// A smooth change fades as the interval is halved, and a jump does not.
  [[nodiscard]] std::optional<double> jump_between(double from, double to, double first,
                                                   double last, int parameter) const {
    constexpr double least_jump = 0.02;
    const double least = least_jump * std::max(std::abs(first), std::abs(last));
    while (std::abs(last - first) > least) {
      const double middle = std::midpoint(from, to);
      if (to - from < 1e-8) return middle;
      const double value = at(middle)[parameter];
      if (std::abs(value - first) > std::abs(last - value)) {
        to = middle;
        last = value;
      } else {
        from = middle;
        first = value;
      }
    }
    return std::nullopt;
  }

  const Problem& problem;
  const Spacetree& tree;
  const Cell& cell;
  int corner;
};

}  // namespace

std::optional<Point> interface_within_a_cell(const Problem& problem, const Physics& physics,
                                             const Basis& basis, const Mesh& mesh) {
  if (!problem.material_varies) return std::nullopt;
  constexpr double beside_face = 1e-4;
  constexpr int pieces = 16;
  const double volumes = basis.is_polynomial() ? 1 : basis.per_axis();
  const auto share = [&](int i) {
    return std::lerp(beside_face, 1 - beside_face, 1.0 * i / pieces);
  };
  return mesh.first_place([&](const Cell& cell) -> std::optional<Point> {
    for (int corner = 0; corner < 1 << (basis.dimension() - 1); ++corner) {
      const Diagonal line{problem, mesh.tree(), cell, corner};
      State first = line.at(share(0));
      for (int i = 1; i <= pieces; ++i) {
        const State last = line.at(share(i));
        for (int k = 0; k < physics.traits().parameters; ++k) {
          const auto jump = line.jump_between(share(i - 1), share(i), first[k], last[k], k);
          if (jump && std::abs(std::remainder(*jump, 1 / volumes)) > beside_face / 2)
            return line.place(*jump);
        }
        first = last;
      }
    }
    return std::nullopt;
  });
}

}  // namespace tacet
