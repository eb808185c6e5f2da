#include "adaptation/remesh.hpp"

#include <numeric>

#include "adaptation/parcels.hpp"
#include "numerics/tensor.hpp"
#include "state/initial.hpp"

namespace tacet {
namespace {

/// One round of dissolving clusters, sending their leaves off, and building new ones. Whatever is
/// done for each cell is shared among the workers.
class Remesher {
 public:
  explicit Remesher(Scheme& scheme)
      : scheme_(scheme),
        tree_(scheme.tree()),
        basis_(scheme.kernels().basis()),
        to_thirds_(to_subcells(basis_.is_polynomial() ? basis_.per_axis() : 1, 3)),
        fields_(scheme.physics().fields()),
        volume_(scheme.kernels().sizes().volume) {
    if (const Subcells* limiter = scheme.method().limiter())
      subcell_volume_ = limiter->kernels().sizes().volume;
  }

  std::vector<int> run(const Moves& moves) {
    Delivery delivery = deliver_parcels(scheme_, moves);
    parcels_ = std::move(delivery.parcels);
    find_successors();
    std::vector<ClusterData> retired;
    std::vector<int> fresh = scheme_.replace(delivery.dissolved, leaves_, classes_, retired);

    std::vector<int> first{0};
    for (const int c : fresh) first.push_back(first.back() + scheme_.mesh().cluster(c).size());
    team::for_each(count(fresh), [&](int turn) {
      for (int leaf = first[turn]; leaf < first[turn + 1]; ++leaf)
        fill({fresh[turn], leaf - first[turn]}, leaves_[leaf], origins_[leaf]);
      scheme_.sum_up(fresh[turn]);
    });
    team::for_each(count(retired), [&](int i) { retired[i] = {}; });
    return fresh;
  }

 private:
  /// A family that coarsens is a run of parcels, and the first of them stands for the parent.
  void find_successors() {
    constexpr int stretch = 256;
    const int stretches = (count(parcels_) + stretch - 1) / stretch;
    std::vector<std::vector<Cell>> leaves(stretches);
    std::vector<std::vector<int>> origins(stretches);
    team::for_each(stretches, [&](int s) {
      std::vector<Cell> cells;
      std::vector<int> from;
      for (int i = s * stretch; i < std::min((s + 1) * stretch, count(parcels_)); ++i) {
        const Cell& cell = parcels_[i].cell;
        if (parcels_[i].change == Change::keep) {
          cells.push_back(cell);
        } else if (parcels_[i].change == Change::refine) {
          std::ranges::copy(tree_.children_in_order(cell), std::back_inserter(cells));
        } else if (i == 0 || parcels_[i - 1].cell.parent() != cell.parent()) {
          cells.push_back(cell.parent());
        }
        from.resize(cells.size(), i);
      }
      leaves[s] = std::move(cells);
      origins[s] = std::move(from);
    });
    leaves_ = team::concatenated(leaves);
    origins_ = team::concatenated(origins);
    for (int i = 0; i < count(origins_); ++i) classes_.push_back(parcels_[origins_[i]].step_class);
  }

  void fill(Leaf leaf, const Cell& cell, int origin) const {
    const Parcel& parcel = parcels_[origin];
    if (parcel.change == Change::keep) {
      scheme_.assign(leaf, parcel.solution, parcel.subcells);
      if (!parcel.auxiliary.empty()) std::ranges::copy(parcel.auxiliary, auxiliary_of(leaf));
      return;
    }
    const Shape shape = scheme_.context(leaf.cluster).shape(leaf.index);
    thread_local Buffer scratch;
    double* solution = scratch.at_least(padded(volume_) + padded(subcell_volume_));
    // Limited cells coarsen only when a restart takes their level away. Their fits have their
    // totals.
    double* subcells = parcel.subcells != nullptr && parcel.change == Change::refine
                           ? solution + padded(volume_)
                           : nullptr;
    if (parcel.change == Change::refine) {
      basis_.to_child(cell.child_number(), divisible(parcel), fields_, solution);
    } else {
      std::fill_n(solution, volume_, 0.0);
      for (const Parcel& child : std::span(parcels_).subspan(origin, tree_.children()))
        basis_.add_from_child(child.cell.child_number(), child.solution, fields_, solution);
      keep_totals(shape, origin, solution);
    }
    settle(cell, shape, basis_, solution);
    if (subcells != nullptr) {
      const Basis& volumes = scheme_.method().limiter()->kernels().basis();
      volumes.to_child(cell.child_number(), parcel.subcells, fields_, subcells);
      settle(cell, shape, volumes, subcells);
    }
    scheme_.assign(leaf, solution, subcells);
    const int origins = parcel.change == Change::refine ? 1 : tree_.children();
    for (const Parcel& from : std::span(parcels_).subspan(origin, origins)) {
      if (!from.auxiliary.empty()) project_rows(from, cell, auxiliary_of(leaf));
    }
  }

  void keep_totals(const Shape& parent, int origin, double* solution) const {
    std::array<const double*, 27> children{};
    for (const Parcel& child : std::span(parcels_).subspan(origin, tree_.children()))
      children[child.cell.child_number()] = child.solution;
    parent.keep_totals_of_children(basis_, std::span(children).first(tree_.children()), fields_,
                                   solution);
  }

  /// Adds what a parent or child gives to the rows that it shares with the cell `to`.
  void project_rows(const Parcel& from, const Cell& to, double* rows) const {
    const AuxiliaryTerm& term = *scheme_.method().auxiliary();
    const int stride = padded(scheme_.method().auxiliary_row());
    const auto had = term.kinds_in(tree_, from.cell);
    const auto has = term.kinds_in(tree_, to);
    for (int kind = 0; kind < static_cast<int>(has.size()); ++kind) {
      if (!had[kind] || !has[kind]) continue;
      const double* source = &from.auxiliary[AuxiliaryTerm::row_of(had, kind) * stride];
      double* target = rows + AuxiliaryTerm::row_of(has, kind) * stride;
      to.level > from.cell.level
          ? basis_.to_child(to.child_number(), source, term.fields(), target)
          : basis_.add_from_child(from.cell.child_number(), source, term.fields(), target);
    }
  }

  [[nodiscard]] double* auxiliary_of(Leaf leaf) const {
    return scheme_.solution(leaf.cluster)
        .auxiliary[scheme_.context(leaf.cluster).rows_of(leaf.index).first];
  }

  /// A polynomial that is physical at its nodes may have a child whose mean is not, and which no
  /// shrinking could mend. Such a parent is shrunk first.
  [[nodiscard]] const double* divisible(const Parcel& parcel) const {
    const double* parent = parcel.solution;
    const Physics& physics = scheme_.physics();
    if (!basis_.is_polynomial() || physics.traits().linear) return parent;
    const int children = tree_.children();
    const Basis weighted = scheme_.problem().locate(tree_, parcel.cell).shape.weighted(basis_);
    thread_local Buffer scratch;
    double* shrunk = scratch.at_least(padded(volume_) + padded(fields_ * children));
    double* means = shrunk + padded(volume_);
    for (int halvings = 0; halvings < 60; ++halvings) {
      apply_tensor(on_all_axes(to_thirds_), tree_.dimension(), parent, fields_, means);
      if (physics.physical({means, children}, children)) {
        if (parent != shrunk) std::copy_n(parent, volume_, shrunk);
        for (const auto& term : scheme_.method().terms())
          term->bound_parts(weighted, {means, children}, shrunk);
        return shrunk;
      }
      State mean;
      weighted.means(parent, fields_, mean.data());
      for (int i = 0; i < volume_; ++i)
        shrunk[i] = std::midpoint(parent[i], mean[i / basis_.points()]);
      parent = shrunk;
    }
    return parent;
  }

  void settle(const Cell& cell, const Shape& shape, const Basis& basis, double* values) const {
    renew_material(scheme_, cell, basis, values);
    scheme_.kernels().make_physical(shape, basis, values);
  }

  Scheme& scheme_;
  const Spacetree& tree_;
  const Basis& basis_;
  Matrix to_thirds_;
  int fields_;
  int volume_;
  int subcell_volume_ = 0;
  std::vector<Parcel> parcels_;
  std::vector<Cell> leaves_;
  Classes classes_;
  std::vector<int> origins_;  ///< Of each leaf, among the parcels.
};

}  // namespace

std::vector<int> apply_changes(Scheme& scheme, const std::vector<Change>& changes,
                               Classes classes) {
  const Mesh& mesh = scheme.mesh();
  classes.resize(mesh.cells());
  Moves moves{changes, std::move(classes), std::vector<int>(mesh.cells(), ranks::rank())};
  moves.changes.resize(mesh.cells(), Change::keep);
  // A family that coarsens meets where its parent belongs.
  team::for_each(ranks::size() > 1 ? scheme.clusters() : 0, [&](int c) {
    const Cluster& cluster = mesh.cluster(c);
    for (int i = cluster.first; i < cluster.first + cluster.size(); ++i) {
      const Cell& cell = cluster.cells[i - cluster.first];
      const bool coarsens = moves.changes[i] == Change::coarsen;
      if (coarsens || moves.classes[i] != cluster.step_class())
        moves.ranks[i] =
            mesh.owner(moves.classes[i], mesh.tree().key(coarsens ? cell.parent() : cell));
    }
  });
  return Remesher(scheme).run(moves);
}

void copy_cells(const Scheme& from, Scheme& to) {
  Leaf next{0, 0};
  for (int c = 0; c < to.clusters(); ++c) {
    for (int i = 0; i < to.mesh().cluster(c).size(); ++i, ++next.index) {
      if (next.index == from.mesh().cluster(next.cluster).size()) next = {next.cluster + 1, 0};
      const Solution solution = from.solution(next.cluster);
      to.assign({c, i}, solution.values[next.index],
                from.patches(next.cluster).subcells(next.index));
      const CellRange rows = from.context(next.cluster).rows_of(next.index);
      std::ranges::copy(solution.auxiliary.span(rows.first, rows.size()),
                        to.solution(c).auxiliary[to.context(c).rows_of(i).first]);
    }
    to.sum_up(c);
  }
}

bool rebalance(Scheme& scheme, Partition partition) {
  const Mesh& mesh = scheme.mesh();
  const Moves moves{std::vector(mesh.cells(), Change::keep), mesh.classes_of_cells(),
                    ranks_of_cells(scheme, partition)};
  if (!ranks::any(std::ranges::count(moves.ranks, ranks::rank()) != mesh.cells())) return false;
  Remesher(scheme).run(moves);
  return true;
}

}  // namespace tacet
