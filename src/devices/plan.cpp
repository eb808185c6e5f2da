#include "devices/plan.hpp"

#include <bit>

namespace tacet {
namespace {

Link link_of(const Context& context, int number) {
  const Cluster& cluster = context.cluster;
  const Face& face = cluster.faces[number];
  const int side_slot = face.cell * context.tree.sides() + face.side;
  const int first_fine = cluster.first_subface[side_slot];
  Link link{number,
            face.side,
            face.slot,
            side_slot,
            first_fine >= 0 ? face.slot - first_fine : -1,
            face.kind == Face::boundary ? 0 : face.other_slot,
            0,
            0};
  if (face.pace != Pace::faster) return link;
  const auto place =
      std::ranges::lower_bound(cluster.split_cells, face.cell) - cluster.split_cells.begin();
  link.split = cluster.split_number(face);
  link.of_cell = static_cast<int>(place) * context.tree.sides() + face.side;
  return link;
}

void add_entries(const Context& context, std::vector<int>& numbers) {
  const Cluster& cluster = context.cluster;
  const int first = count(numbers);
  numbers.resize(first + cluster.size() + 1, first + cluster.size() + 1);
  for (int cell = 0; cell < cluster.size(); ++cell) {
    cluster.for_each_slot(context.tree, cell, [&](int slot) {
      const Face& face = cluster.faces[cluster.face_of_slot[slot]];
      const int inner = face.cell == cell ? face.other : face.cell;
      numbers.push_back(cluster.face_of_slot[slot]);
      numbers.push_back(face.kind == Face::inner ? inner : face.kind == Face::boundary ? -1 : -2);
    });
    numbers[first + cell + 1] = count(numbers);
  }
}

}  // namespace

ClusterPlan::ClusterPlan(const Context& context) {
  const Cluster& cluster = context.cluster;
  for (const Cell& cell : cluster.cells) numbers.push_back(cell.level);
  const auto add = [&](Links::Kind kind, const std::vector<int>& faces) {
    const Links links{kind, count(numbers), count(faces)};
    for (const int face : faces) {
      std::ranges::copy(
          std::bit_cast<std::array<int, sizeof(Link) / sizeof(int)>>(link_of(context, face)),
          std::back_inserter(numbers));
    }
    return links;
  };
  std::array<std::vector<int>, 3> of_kind;
  for (int i = 0; i < count(cluster.faces); ++i) of_kind[cluster.faces[i].kind].push_back(i);
  inner = add(Links::inner, of_kind[Face::inner]);
  boundary = add(Links::boundary, of_kind[Face::boundary]);
  for (const Border& border : cluster.borders)
    borders.push_back(
        add(border.pace == Pace::faster ? Links::border_to_faster : Links::border, border.faces));
  first_entries = count(numbers);
  if (context.limiting()) add_entries(context, numbers);
}

}  // namespace tacet
