#include "adaptation/parcels.hpp"

namespace tacet {
namespace {

class Courier {
 public:
  Courier(const Scheme& scheme, const Moves& moves)
      : scheme_(scheme),
        mesh_(scheme.mesh()),
        moves_(moves),
        volume_(scheme.kernels().sizes().volume) {
    if (const Subcells* limiter = scheme.method().limiter())
      subcell_volume_ = limiter->kernels().sizes().volume;
  }

  Delivery run() {
    const std::vector<Newcomer> newcomers = collect_newcomers();

    // A newcomer joins the last cluster before it. The first run has those before all clusters.
    std::vector<std::span<const Newcomer>> joining;
    auto first = newcomers.begin();
    for (int c = 0; c <= scheme_.clusters(); ++c) {
      const Key next = c < scheme_.clusters() ? mesh_.cluster(c).key : ~Key{0};
      const auto last = std::ranges::lower_bound(first, newcomers.end(), next, {}, &Newcomer::key);
      if (first != last) dissolve_beside(c, class_of(first->key), class_of((last - 1)->key));
      joining.emplace_back(std::exchange(first, last), last);
    }
    mesh_.add_misfits(result_.dissolved);

    std::vector<std::vector<Parcel>> runs(joining.size());
    team::for_each(count(runs), [&](int i) { runs[i] = merged(i - 1, joining[i]); });
    result_.parcels = team::concatenated(runs);
    return std::move(result_);
  }

 private:
  /// A leaf that was of another rank or class.
  struct Newcomer {
    Key key;
    Parcel parcel;
  };

  [[nodiscard]] Key key_of(const Parcel& parcel) const {
    return key_in_class(parcel.step_class, mesh_.tree().key(parcel.cell));
  }

  /// Calls `body` with each leaf of a cluster, its rank, and whether it stays in that and its
  /// class.
  template <class Body>
  void for_each_parcel(int c, Body body) const {
    const Cluster& cluster = mesh_.cluster(c);
    const Solution solution = scheme_.solution(c);
    const Patches patches = scheme_.patches(c);
    for (int i = 0, at = cluster.first; i < cluster.size(); ++i, ++at) {
      const CellRange rows = scheme_.context(c).rows_of(i);
      const Parcel parcel{cluster.cells[i],    moves_.changes[at],
                          moves_.classes[at],  solution.values[i],
                          patches.subcells(i), solution.auxiliary.span(rows.first, rows.size())};
      body(parcel, moves_.ranks[at],
           moves_.ranks[at] == here_ && parcel.step_class == cluster.step_class());
    }
  }

  /// Also dissolves the clusters in which a leaf changes or leaves.
  std::vector<Newcomer> collect_newcomers() {
    std::vector<char> touched(scheme_.clusters());
    std::vector<std::vector<Newcomer>> runs(scheme_.clusters() + 1);
    std::vector<ranks::Mail> mail(scheme_.clusters());
    team::for_each(scheme_.clusters(), [&](int c) {
      for_each_parcel(c, [&](const Parcel& parcel, int rank, bool stays) {
        if (!stays || parcel.change != Change::keep) touched[c] = 1;
        if (rank != here_) pack(parcel, mail[c][rank]);
        if (rank == here_ && !stays) runs[c].push_back({key_of(parcel), parcel});
      });
    });
    result_.dissolved.assign(touched.begin(), touched.end());
    for (auto& [rank, message] : ranks::deliver(ranks::joined(mail)))
      while (!message.exhausted()) runs.back().push_back(unpack(message));
    std::vector<Newcomer> all = team::concatenated(runs);
    std::ranges::stable_sort(all, {}, &Newcomer::key);
    return all;
  }

  /// For newcomers of these classes before the cluster `c`, which would else make a tiny cluster.
  void dissolve_beside(int c, int first_class, int last_class) {
    const int class_before = c > 0 ? mesh_.cluster(c - 1).step_class() : -1;
    if (class_before == first_class) result_.dissolved[c - 1] = true;
    if (c < scheme_.clusters() && class_before != last_class &&
        mesh_.cluster(c).step_class() == last_class)
      result_.dissolved[c] = true;
  }

  [[nodiscard]] std::vector<Parcel> merged(int c, std::span<const Newcomer> joining) const {
    std::vector<Parcel> run;
    auto next = joining.begin();
    const auto admit_before = [&](Key key) {
      for (; next != joining.end() && next->key < key; ++next) run.push_back(next->parcel);
    };
    if (c >= 0 && result_.dissolved[c]) {
      for_each_parcel(c, [&](const Parcel& parcel, int /*rank*/, bool stays) {
        if (stays && next != joining.end()) admit_before(key_of(parcel));
        if (stays) run.push_back(parcel);
      });
    }
    admit_before(~Key{0});
    return run;
  }

  void pack(const Parcel& parcel, Message& message) const {
    message.put(key_of(parcel));
    message.put(parcel.cell);
    message.put(parcel.change);
    message.put(parcel.subcells != nullptr);
    message.put(std::span(parcel.solution, volume_));
    if (parcel.subcells != nullptr) message.put(std::span(parcel.subcells, subcell_volume_));
    message.put(count(parcel.auxiliary));
    message.put(parcel.auxiliary);
  }

  Newcomer unpack(Message& message) {
    const auto take = [&](int size) {
      double* values = result_.arrivals.emplace_back(size).data();
      message.take(std::span(values, size));
      return values;
    };
    const auto key = message.take<Key>();
    Parcel parcel{message.take<Cell>(), message.take<Change>(),
                  static_cast<std::int8_t>(class_of(key)), nullptr, nullptr};
    const bool limited = message.take<bool>();
    parcel.solution = take(volume_);
    if (limited) parcel.subcells = take(subcell_volume_);
    if (const int size = message.take<int>(); size > 0)
      parcel.auxiliary = std::span(take(size), size);
    return {key, parcel};
  }

  const Scheme& scheme_;
  const Mesh& mesh_;
  const Moves& moves_;
  int here_ = ranks::rank();
  int volume_;
  int subcell_volume_ = 0;
  Delivery result_;
};

}  // namespace

Delivery deliver_parcels(const Scheme& scheme, const Moves& moves) {
  return Courier(scheme, moves).run();
}

}  // namespace tacet
