#include "mesh/directory.hpp"

#include <numeric>
#include <tuple>
#include <utility>

namespace tacet {
namespace {

class Linker {
 public:
  Linker(Cluster& cluster, const Spacetree& tree, const Directory& directory)
      : cluster_(cluster), tree_(tree), directory_(directory) {}

  void run() {
    cluster_.faces.clear();
    cluster_.faces.reserve(cluster_.cells.size() * (tree_.dimension() + 1));
    cluster_.first_face.assign(1, 0);
    cluster_.borders.clear();
    cluster_.channels.clear();
    cluster_.slots = cluster_.size() * tree_.sides();
    cluster_.first_subface.assign(cluster_.slots, -1);
    linked_.assign(cluster_.slots, false);
    for (int cell = 0; cell < cluster_.size(); ++cell) {
      for (int side = 0; side < tree_.sides(); ++side) {
        if (!linked_[slot(cell, side)]) link_side(cell, side);
      }
      cluster_.first_face.push_back(count(cluster_.faces));
    }
    build_borders();
    index_faces();
    index_other_classes();
  }

 private:
  /// A border face, named by the fine cell above it, which both sides can do.
  struct Shared {
    Pace pace;
    Key peer;
    int rank;
    Cell above;
    int axis;
    int face;
  };

  [[nodiscard]] int slot(int cell, int side) const { return cell * tree_.sides() + side; }

  int subface_slot(int cell, int side, int subface) {
    int& first = cluster_.first_subface[slot(cell, side)];
    if (first < 0) first = std::exchange(cluster_.slots, cluster_.slots + tree_.subfaces());
    return first + subface;
  }

  [[nodiscard]] int subface_of(const Cell& fine, int axis) const {
    return fine.at[tangent(axis, 0)] % 3 + 3 * (fine.at[tangent(axis, 1)] % 3);
  }

  void link_side(int index, int side) {
    const Cell& cell = cluster_.cells[index];
    const auto level = static_cast<std::int8_t>(cell.level);
    Face face{Face::boundary,
              static_cast<std::int8_t>(side),
              level,
              level,
              false,
              Pace::same,
              index,
              slot(index, side),
              -1,
              -1};
    const std::optional<Cell> next = tree_.beyond(cell, side);
    if (!next) {
      cluster_.faces.push_back(face);
    } else if (const auto same = directory_.find(*next)) {
      face.siblings = level > 0 && cell.parent() == next->parent();
      add(face, cell, *next, *same);
    } else if (const auto coarse = level > 0 ? directory_.find(next->parent()) : std::nullopt) {
      --face.other_level;
      add(face, cell, *next, *coarse);
    } else {
      face.other_level = ++face.level;
      for (int subface = 0; subface < tree_.subfaces(); ++subface) {
        const Cell fine = tree_.child_on(*next, opposite(side), subface);
        const auto address = directory_.find(fine);
        if (!address) throw std::logic_error("a leaf has no neighbour within one level");
        face.slot = subface_slot(index, side, subface);
        add(face, tree_.child_on(cell, side, subface), fine, *address);
      }
    }
  }

  /// `inside` and `outside` are the cells of the face's own level on its two sides.
  void add(Face face, const Cell& inside, const Cell& outside, const Address& address) {
    const int axis = axis_of(face.side);
    if (address.cluster != cluster_.key) {
      face.kind = Face::border;
      const int slower_by = class_of(address.cluster) - cluster_.step_class();
      if (std::abs(slower_by) > 1) throw std::logic_error("neighbours differ by two classes");
      face.pace = static_cast<Pace>(slower_by);
      shared_.push_back({face.pace, address.cluster, address.rank,
                         is_upper(face.side) ? outside : inside, axis, count(cluster_.faces)});
    } else if (address.index < face.cell) {
      return;
    } else {
      face.kind = Face::inner;
      face.other = address.index;
      if (face.other_level < face.level) {
        face.other_slot = subface_slot(face.other, opposite(face.side), subface_of(outside, axis));
      } else {
        face.other_slot = slot(face.other, opposite(face.side));
        linked_[face.other_slot] = true;
      }
    }
    cluster_.faces.push_back(face);
  }

  void build_borders() {
    std::ranges::sort(shared_, [](const Shared& a, const Shared& b) {
      return std::tie(a.pace, a.rank, a.peer, a.above, a.axis) <
             std::tie(b.pace, b.rank, b.peer, b.above, b.axis);
    });
    std::vector<Border>& borders = cluster_.borders;
    std::vector<Channel>& channels = cluster_.channels;
    for (const Shared& shared : shared_) {
      if (channels.empty() || channels.back().rank != shared.rank ||
          channels.back().pace != shared.pace)
        channels.push_back({shared.rank, cluster_.step_class(), shared.pace});
      if (borders.empty() || borders.back().peer_key != shared.peer) {
        borders.push_back({.rank = shared.rank,
                           .peer_key = shared.peer,
                           .pace = shared.pace,
                           .channel = count(channels) - 1,
                           .first = channels.back().faces});
      }
      Face& face = cluster_.faces[shared.face];
      face.other = count(borders) - 1;
      face.other_slot = count(borders.back().faces);
      borders.back().faces.push_back(shared.face);
      ++channels.back().faces;
    }
  }

  void index_other_classes() {
    cluster_.borders_to_slower =
        static_cast<int>(std::ranges::count(cluster_.borders, Pace::slower, &Border::pace));
    cluster_.channels_to_faster =
        static_cast<int>(std::ranges::count(cluster_.channels, Pace::faster, &Channel::pace));
    cluster_.split_faces = 0;
    for (Border& border : cluster_.borders) {
      border.first_split = cluster_.split_faces;
      if (border.pace == Pace::faster) cluster_.split_faces += count(border.faces);
    }
    std::vector<int>& cells = cluster_.split_cells;
    cells.clear();
    for (const Face& face : cluster_.faces) {
      if (face.pace == Pace::faster && (cells.empty() || cells.back() != face.cell))
        cells.push_back(face.cell);
    }
  }

  void index_faces() {
    const int cells = cluster_.size();
    cluster_.face_of_slot.assign(cluster_.slots, -1);
    cluster_.on_border.assign(cells, 0);
    std::vector<int> last(cells);
    std::iota(last.begin(), last.end(), 0);
    for (int f = 0; f < count(cluster_.faces); ++f) {
      const Face& face = cluster_.faces[f];
      cluster_.face_of_slot[face.slot] = f;
      if (face.kind == Face::border) cluster_.on_border[face.cell] = 1;
      if (face.kind != Face::inner) continue;
      cluster_.face_of_slot[face.other_slot] = f;
      last[face.cell] = std::max(last[face.cell], face.other);
    }

    std::vector<int>& first = cluster_.first_enclosed;  // a counting sort by `last`
    first.assign(cells + 1, 0);
    for (int cell = 0; cell < cells; ++cell) first[last[cell]] += 1 - cluster_.on_border[cell];
    std::partial_sum(first.begin(), first.end(), first.begin());
    cluster_.enclosed.resize(first.back());
    for (int cell = cells - 1; cell >= 0; --cell) {
      if (cluster_.on_border[cell] == 0) cluster_.enclosed[--first[last[cell]]] = cell;
    }
  }

  Cluster& cluster_;
  const Spacetree& tree_;
  const Directory& directory_;
  std::vector<bool> linked_;
  std::vector<Shared> shared_;
};

}  // namespace

void link(Cluster& cluster, const Spacetree& tree, const Directory& directory) {
  Linker(cluster, tree, directory).run();
}

}  // namespace tacet
