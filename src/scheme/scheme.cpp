#include "scheme/scheme.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tacet {
namespace {

/// Where a remote border's faces start among those of the cluster's remote borders.
int remote_faces_before(const Cluster& cluster, int border) {
  int faces = 0;
  for (int b = 0; b < border; ++b) {
    if (cluster.borders[b].remote) faces += count(cluster.borders[b].faces);
  }
  return faces;
}

}  // namespace

Scheme::Scheme(const Problem& problem, const Discretisation& method, Mesh mesh)
    : problem_(problem), method_(method), mesh_(std::move(mesh)), data_(mesh_.clusters().size()) {
  team::for_each(clusters(), [&](int c) {
    allocate_cells(c);
    allocate_faces(c);
  });
  place_sources();
}

void Scheme::allocate_cells(int cluster) {
  const int cells = mesh_.cluster(cluster).size();
  const int volume = kernels().sizes().volume;
  ClusterData& own = data_[cluster];
  own.solution = {cells, volume};
  own.update = {cells, volume};
  own.means = {cells, physics().variables()};
  own.status.resize(cells);
  if (method_.limiter() == nullptr) return;
  own.previous = {cells, volume};
  own.bounds = {cells, 2 * physics().variables()};
  own.allowed = {cells, 2 * physics().variables()};
}

void Scheme::allocate_faces(int cluster) {
  const Cluster& links = mesh_.cluster(cluster);
  ClusterData& own = data_[cluster];
  own.hull.reshape(links.slots, kernels().sizes().trace);
  if (method_.limiter() != nullptr) own.flux.reshape(links.slots, kernels().sizes().flux);
  for (const int parity : {0, 1}) {
    own.sent[parity].reshape(links.border_faces, method_.border_record());
    own.received[parity].reshape(remote_faces_before(links, count(links.borders)),
                                 method_.border_record());
  }
  for (CellStatus& status : own.status) status.predicted_dt = 0;
}

void Scheme::place_sources() {
  for (ClusterData& own : data_) own.sources.clear();
  for (int source = 0; source < count(problem_.sources); ++source) {
    if (const auto leaf = mesh_.leaf_at(problem_.sources[source].position)) {
      data_[leaf->cluster].sources.emplace_back(leaf->index, source);
    }
  }
}

std::vector<int> Scheme::replace(const std::vector<bool>& dissolved, std::span<const Cell> leaves,
                                 std::vector<ClusterData>& retired) {
  std::vector<std::int64_t> serials(clusters());
  team::for_each(clusters(), [&](int c) {
    serials[c] = mesh_.cluster(c).serial;
    if (!dissolved[c]) return;
    ClusterData kept;
    kept.solution = std::move(data_[c].solution);
    kept.status = std::move(data_[c].status);
    data_[c] = std::move(kept);
  });
  const std::vector<int> former = mesh_.replace(dissolved, leaves);
  retired = std::exchange(data_, std::vector<ClusterData>(former.size()));
  team::for_each(clusters(), [&](int c) {
    former[c] >= 0 ? static_cast<void>(data_[c] = std::move(retired[former[c]]))
                   : allocate_cells(c);
    if (former[c] < 0 || mesh_.cluster(c).serial != serials[former[c]]) allocate_faces(c);
  });
  std::vector<int> fresh;
  for (int c = 0; c < clusters(); ++c) {
    if (former[c] < 0) fresh.push_back(c);
  }
  place_sources();
  return fresh;
}

CellView Scheme::view(int cluster, int cell) const {
  const Cell& place = mesh_.cluster(cluster).cells[cell];
  if (const Buffer& subcells = data_[cluster].status[cell].subcells) {
    return {place, method_.limiter()->kernels().basis(), subcells.data(), true};
  }
  return {place, kernels().basis(), data_[cluster].solution[cell], false};
}

std::span<double> Scheme::outgoing(BorderRef ref, int parity) const {
  const Border& border = mesh_.cluster(ref.cluster).borders[ref.border];
  return data_[ref.cluster].sent[parity].span(border.first, count(border.faces));
}

std::span<double> Scheme::incoming(BorderRef ref, int parity) const {
  const Cluster& cluster = mesh_.cluster(ref.cluster);
  const Border& border = cluster.borders[ref.border];
  if (!border.remote) return outgoing({border.peer, border.peer_border}, parity);
  return data_[ref.cluster].received[parity].span(remote_faces_before(cluster, ref.border),
                                                  count(border.faces));
}

void Scheme::survey(int cluster, int cell) {
  ClusterData& own = data_[cluster];
  const CellView best = view(cluster, cell);
  const int points = best.basis.points();
  const int m = physics().variables();
  own.status[cell].predicted_dt = 0;
  own.status[cell].signal_rate =
      physics().signal_rate({best.values, points}, points, tree().inverse_width(best.cell.level));
  kernels().basis().means(own.solution[cell], m, own.means[cell]);
  if (method_.limiter() == nullptr) return;
  find_bounds(best.values, m, points, own.bounds[cell]);
}

void Scheme::assign(int cluster, int cell, const double* solution, const double* subcells) {
  ClusterData& own = data_[cluster];
  CellStatus& status = own.status[cell];
  const int volume = kernels().sizes().volume;
  if (solution != own.solution[cell]) std::copy_n(solution, volume, own.solution[cell]);
  status.squeezed = false;
  if (subcells == nullptr) {
    status.subcells = {};
  } else {
    const int size = method_.limiter()->kernels().sizes().volume;
    if (subcells != status.subcells.data())
      std::copy_n(subcells, size, status.subcells.at_least(size));
    method_.limiter()->reconstruct(subcells, own.solution[cell]);
    status.squeezed = make_physical(physics(), kernels().basis(), own.solution[cell]);
  }
  survey(cluster, cell);
  if (method_.limiter() != nullptr) {
    std::copy_n(own.bounds[cell], 2 * physics().variables(), own.allowed[cell]);
  }
}

void Scheme::tally(int cluster) {
  ClusterData& own = data_[cluster];
  const std::vector<Cell>& cells = mesh_.cluster(cluster).cells;
  Tally sum{.cells = count(cells)};
  int fastest = 0;
  for (int cell = 0; cell < count(cells); ++cell) {
    const CellStatus& status = own.status[cell];
    sum.troubled += status.troubled ? 1 : 0;
    sum.limited += status.subcells ? 1 : 0;
    if (!status.troubled && status.signal_rate > sum.signal_rate) {
      sum.signal_rate = status.signal_rate;
      fastest = cell;
    }
  }
  sum.fastest = tree().centre(cells[fastest]);
  // A troubled cell may hold NaN, which is slow in extended precision. It is summed again anyway.
  for (int v = 0; sum.troubled == 0 && v < physics().variables(); ++v) {
    long double total = 0;
    for (int cell = 0; cell < count(cells); ++cell) {
      total += own.means[cell][v] * tree().volume(cells[cell].level);
    }
    sum.totals[v] = total;
  }
  own.tally = sum;
}

Tally Scheme::tally() const {
  Tally sum;
  for (const ClusterData& own : data_) sum.add(own.tally);
  return sum;
}

std::uint64_t Scheme::checksum() const {
  std::uint64_t sum = 0;
  for (int c = 0; c < clusters(); ++c) {
    for (int cell = 0; cell < mesh_.cluster(c).size(); ++cell) {
      const CellView best = view(c, cell);
      const std::size_t values = static_cast<std::size_t>(physics().fields()) * best.basis.points();
      sum += best.cell.hash().add({best.values, values}).value();
    }
  }
  return ranks::sum(sum);
}

std::size_t Scheme::bytes() const {
  std::size_t sum = 0;
  for (const ClusterData& own : data_) sum += own.bytes();
  return sum;
}

}  // namespace tacet
