#include "scheme/remesh.hpp"

#include <algorithm>
#include <functional>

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

/// One round of dissolving clusters, sending their leaves off, and building new ones.
class Remesher {
 public:
  explicit Remesher(Scheme& scheme)
      : scheme_(scheme),
        basis_(scheme.kernels().basis()),
        fields_(scheme.physics().fields()),
        volume_(scheme.kernels().sizes().volume) {
    if (const Subcells* limiter = scheme.method().limiter()) {
      subcell_volume_ = limiter->kernels().sizes().volume;
    }
  }

  std::vector<int> run(const std::vector<Change>& changes, const std::vector<int>& destinations) {
    std::vector<bool> dissolved;
    for (const Cluster& cluster : scheme_.mesh().clusters()) {
      bool touched = false;
      for (int i = cluster.first; i < cluster.first + cluster.size(); ++i) {
        touched = touched || changes[i] != Change::keep || destinations[i] != ranks::rank();
      }
      dissolved.push_back(touched);
    }
    scheme_.mesh().add_misfits(dissolved);

    const std::vector<Parcel> parcels = transform(route(dissolved, changes, destinations));
    std::vector<Cell> leaves;
    for (const Parcel& parcel : parcels) leaves.push_back(parcel.cell);
    std::vector<ClusterData> retired;
    std::vector<int> fresh = scheme_.replace(dissolved, leaves, retired);
    auto next = parcels.begin();
    for (const int c : fresh) {
      for (int i = 0; i < scheme_.mesh().cluster(c).size(); ++i, ++next) {
        scheme_.assign(c, i, next->solution, next->subcells);
      }
      scheme_.tally(c);
    }
    return fresh;
  }

 private:
  double* allocate(int size) { return storage_.emplace_back(size).data(); }

  /// The leaves that end up on this rank, in the order of the curve, as ranks are.
  std::vector<Parcel> route(const std::vector<bool>& dissolved, const std::vector<Change>& changes,
                            const std::vector<int>& destinations) {
    std::map<int, std::vector<Parcel>> from_rank;
    std::vector<Parcel>& staying = from_rank[ranks::rank()];
    ranks::Mail mail;
    for (int c = 0; c < scheme_.clusters(); ++c) {
      const Cluster& cluster = scheme_.mesh().cluster(c);
      const ClusterData& data = scheme_.data(c);
      for (int i = 0; dissolved[c] && i < cluster.size(); ++i) {
        const Parcel parcel{cluster.cells[i], changes[cluster.first + i], data.solution[i],
                            data.status[i].subcells.data()};
        const int destination = destinations[cluster.first + i];
        destination == ranks::rank() ? staying.push_back(parcel) : pack(parcel, mail[destination]);
      }
    }
    for (auto& [rank, message] : ranks::deliver(std::move(mail))) {
      while (!message.exhausted()) from_rank[rank].push_back(unpack(message));
    }
    std::vector<Parcel> parcels;
    for (const auto& [rank, some] : from_rank)
      parcels.insert(parcels.end(), some.begin(), some.end());
    return parcels;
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
      double* values = allocate(size);
      message.take(std::span(values, size));
      return values;
    };
    Parcel parcel{message.take<Cell>(), message.take<Change>(), nullptr, nullptr};
    const bool limited = message.take<bool>();
    parcel.solution = take(volume_);
    if (limited) parcel.subcells = take(subcell_volume_);
    return parcel;
  }

  std::vector<Parcel> transform(std::span<const Parcel> parcels) {
    std::vector<Parcel> result;
    while (!parcels.empty()) {
      const Parcel& first = parcels.front();
      const int taken = first.change == Change::coarsen ? scheme_.tree().children() : 1;
      if (first.change == Change::refine) {
        for (const Cell& child : scheme_.tree().children_in_order(first.cell)) {
          result.push_back(make_child(first, child));
        }
      } else {
        result.push_back(taken > 1 ? make_parent(parcels.first(taken)) : first);
      }
      parcels = parcels.subspan(taken);
    }
    return result;
  }

  double* settled(const Cell& cell, const Basis& basis, double* values) const {
    renew_material(scheme_, cell, basis, values);
    make_physical(scheme_.physics(), basis, values);
    return values;
  }

  Parcel make_child(const Parcel& parent, const Cell& child) {
    const auto inherit = [&](const Basis& basis, const double* from) {
      double* values = allocate(fields_ * basis.points());
      basis.to_child(child.child_number(), from, fields_, values);
      return values;
    };
    double* solution = inherit(basis_, parent.solution);
    double* subcells = nullptr;
    if (const Subcells* limiter = scheme_.method().limiter()) {
      const Basis& volumes = limiter->kernels().basis();
      if (parent.subcells != nullptr) {
        subcells = settled(child, volumes, inherit(volumes, parent.subcells));
      }
    }
    return {child, Change::keep, settled(child, basis_, solution), subcells};
  }

  /// No child is limited, for those ask for the finest level.
  Parcel make_parent(std::span<const Parcel> family) {
    double* values = allocate(volume_);
    std::fill_n(values, volume_, 0.0);
    for (const Parcel& child : family) {
      basis_.add_from_child(child.cell.child_number(), child.solution, fields_, values);
    }
    const Cell parent = family.front().cell.parent();
    return {parent, Change::keep, settled(parent, basis_, values), nullptr};
  }

  Scheme& scheme_;
  const Basis& basis_;
  int fields_;
  int volume_;
  int subcell_volume_ = 0;
  std::vector<Buffer> storage_;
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
  std::vector<int> weights;
  for (int c = 0; c < scheme.clusters(); ++c) {
    for (const CellStatus& status : scheme.data(c).status) {
      weights.push_back(status.subcells ? limited_cell_weight : 1);
    }
  }
  const std::vector<int> destinations = cut_by_weight(weights);
  if (!ranks::any(std::ranges::count(destinations, ranks::rank()) != count(weights))) return false;
  Remesher(scheme).run(std::vector<Change>(weights.size(), Change::keep), destinations);
  return true;
}

}  // namespace tacet
