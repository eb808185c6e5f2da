#include "scheme/remesh.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "numerics/tensor.hpp"
#include "scheme/initial.hpp"

namespace tacet {
namespace {

/// A leaf on its way to a new cluster.
struct Parcel {
  Cell cell;
  Change change;
  const double* solution;
  const double* subcells;
};

template <class T>
std::vector<T> concatenated(const std::vector<std::vector<T>>& parts) {
  std::vector<std::size_t> first{0};
  for (const std::vector<T>& part : parts) first.push_back(first.back() + part.size());
  std::vector<T> whole(first.back());
  team::for_each(count(parts),
                 [&](int i) { std::ranges::copy(parts[i], whole.data() + first[i]); });
  return whole;
}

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
    if (const Subcells* limiter = scheme.method().limiter()) {
      subcell_volume_ = limiter->kernels().sizes().volume;
    }
  }

  std::vector<int> run(const std::vector<Change>& changes, const std::vector<int>& destinations) {
    const std::vector<bool> dissolved = clusters_to_dissolve(changes, destinations);
    parcels_ = route(dissolved, changes, destinations);
    find_successors();
    std::vector<ClusterData> retired;
    std::vector<int> fresh = scheme_.replace(dissolved, leaves_, retired);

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
  [[nodiscard]] std::vector<bool> clusters_to_dissolve(const std::vector<Change>& changes,
                                                       const std::vector<int>& destinations) const {
    std::vector<char> touched(scheme_.clusters());
    team::for_each(scheme_.clusters(), [&, here = ranks::rank()](int c) {
      const Cluster& cluster = scheme_.mesh().cluster(c);
      for (int i = cluster.first; touched[c] == 0 && i < cluster.first + cluster.size(); ++i) {
        if (changes[i] != Change::keep || destinations[i] != here) touched[c] = 1;
      }
    });
    std::vector<bool> dissolved(touched.begin(), touched.end());
    scheme_.mesh().add_misfits(dissolved);
    return dissolved;
  }

  /// The leaves that end up on this rank, in the order of the curve, as ranks are.
  std::vector<Parcel> route(const std::vector<bool>& dissolved, const std::vector<Change>& changes,
                            const std::vector<int>& destinations) {
    // Those from earlier ranks come first, and those from later ones last.
    std::vector<std::vector<Parcel>> runs(scheme_.clusters() + 2);
    std::vector<ranks::Mail> mail(scheme_.clusters());
    team::for_each(scheme_.clusters(), [&, here = ranks::rank()](int c) {
      const Cluster& cluster = scheme_.mesh().cluster(c);
      const Solution solution = scheme_.solution(c);
      const Patches* patches = scheme_.patches(c);
      std::vector<Parcel> staying;
      for (int i = 0; dissolved[c] && i < cluster.size(); ++i) {
        const Parcel parcel{cluster.cells[i], changes[cluster.first + i], solution.values[i],
                            patches != nullptr ? patches->status[i].subcells.data() : nullptr};
        const int destination = destinations[cluster.first + i];
        destination == here ? staying.push_back(parcel) : pack(parcel, mail[c][destination]);
      }
      runs[1 + c] = std::move(staying);
    });
    for (auto& [rank, message] : ranks::deliver(ranks::joined(mail))) {
      std::vector<Parcel>& run = rank < ranks::rank() ? runs.front() : runs.back();
      while (!message.exhausted()) run.push_back(unpack(message));
    }
    return concatenated(runs);
  }

  void pack(const Parcel& parcel, Message& message) const {
    message.put(parcel.cell);
    message.put(parcel.change);
    message.put(parcel.subcells != nullptr);
    message.put(std::span(parcel.solution, volume_));
    if (parcel.subcells != nullptr) message.put(std::span(parcel.subcells, subcell_volume_));
  }

  Parcel unpack(Message& message) {
    const auto take = [&](int size) {
      double* values = arrivals_.emplace_back(size).data();
      message.take(std::span(values, size));
      return values;
    };
    Parcel parcel{message.take<Cell>(), message.take<Change>(), nullptr, nullptr};
    const bool limited = message.take<bool>();
    parcel.solution = take(volume_);
    if (limited) parcel.subcells = take(subcell_volume_);
    return parcel;
  }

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
    leaves_ = concatenated(leaves);
    origins_ = concatenated(origins);
  }

  void fill(Leaf leaf, const Cell& cell, int origin) const {
    const Parcel& parcel = parcels_[origin];
    if (parcel.change == Change::keep) {
      scheme_.assign(leaf, parcel.solution, parcel.subcells);
      return;
    }
    thread_local Buffer scratch;
    double* solution = scratch.at_least(padded(volume_) + padded(subcell_volume_));
    double* subcells = parcel.subcells != nullptr ? solution + padded(volume_) : nullptr;
    if (parcel.change == Change::refine) {
      basis_.to_child(cell.child_number(), divisible(parcel.solution), fields_, solution);
    } else {
      std::fill_n(solution, volume_, 0.0);
      for (const Parcel& child : std::span(parcels_).subspan(origin, tree_.children()))
        basis_.add_from_child(child.cell.child_number(), child.solution, fields_, solution);
    }
    settle(cell, basis_, solution);
    if (subcells != nullptr) {  // never when coarsening, as limited cells ask for the finest level
      const Basis& volumes = scheme_.method().limiter()->kernels().basis();
      volumes.to_child(cell.child_number(), parcel.subcells, fields_, subcells);
      settle(cell, volumes, subcells);
    }
    scheme_.assign(leaf, solution, subcells);
  }

  /// A polynomial that is physical at its nodes may have a child whose mean is not, and which no
  /// shrinking could mend. Such a parent is shrunk first.
  [[nodiscard]] const double* divisible(const double* parent) const {
    const Physics& physics = scheme_.physics();
    if (!basis_.is_polynomial() || physics.traits().linear) return parent;
    const int children = tree_.children();
    thread_local Buffer scratch;
    double* shrunk = scratch.at_least(padded(volume_) + padded(fields_ * children));
    double* means = shrunk + padded(volume_);
    for (int halvings = 0; halvings < 60; ++halvings) {
      apply_tensor(on_all_axes(to_thirds_), tree_.dimension(), parent, fields_, means);
      if (physics.physical({means, children}, children)) break;
      State mean;
      basis_.means(parent, fields_, mean.data());
      for (int i = 0; i < volume_; ++i)
        shrunk[i] = std::midpoint(parent[i], mean[i / basis_.points()]);
      parent = shrunk;
    }
    return parent;
  }

  void settle(const Cell& cell, const Basis& basis, double* values) const {
    renew_material(scheme_, cell, basis, values);
    make_physical(scheme_.physics(), basis, values);
  }

  Scheme& scheme_;
  const Spacetree& tree_;
  const Basis& basis_;
  Matrix to_thirds_;
  int fields_;
  int volume_;
  int subcell_volume_ = 0;
  std::vector<Buffer> arrivals_;
  std::vector<Parcel> parcels_;
  std::vector<Cell> leaves_;
  std::vector<int> origins_;  ///< Of each leaf, among the parcels.
};

}  // namespace

std::vector<int> apply_changes(Scheme& scheme, const std::vector<Change>& changes) {
  // A family that is split between ranks meets on the first of them.
  const Mesh& mesh = scheme.mesh();
  std::vector<int> destinations(changes.size(), ranks::rank());
  for (const Cluster& cluster : mesh.clusters()) {
    for (int i = 0; cluster.first + i < mesh.tree().children() && i < cluster.size(); ++i) {
      if (changes[cluster.first + i] != Change::coarsen) continue;
      destinations[cluster.first + i] = mesh.owner(mesh.tree().key(cluster.cells[i].parent()));
    }
  }
  return Remesher(scheme).run(changes, destinations);
}

bool rebalance(Scheme& scheme) {
  std::vector<int> weights(scheme.mesh().cells());
  team::for_each(scheme.clusters(), [&](int c) {
    const Cluster& cluster = scheme.mesh().cluster(c);
    for (int i = 0; i < cluster.size(); ++i)
      weights[cluster.first + i] = scheme.view(c, i).limited ? limited_cell_weight : 1;
  });
  const std::vector<int> destinations = cut_by_weight(weights);
  if (!ranks::any(std::ranges::count(destinations, ranks::rank()) != count(weights))) return false;
  Remesher(scheme).run(std::vector<Change>(weights.size(), Change::keep), destinations);
  return true;
}

}  // namespace tacet
