#include "state/scheme.hpp"

#include <numeric>

#include "state/survey.hpp"

namespace tacet {

Scheme::Scheme(const Problem& problem, const Discretisation& method, Mesh mesh, int window)
    : problem_(problem),
      method_(method),
      mesh_(std::move(mesh)),
      data_(mesh_.clusters().size()),
      window_(window) {
  place_receivers();
  ranks::agree([&] {
    team::for_each(clusters(), [&](int c) {
      allocate_cells(c);
      allocate_faces(c);
    });
  });
  allocate_incoming();
  place_terms(all_clusters());
}

std::vector<int> Scheme::all_clusters() const {
  std::vector<int> all(clusters());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

void Scheme::allocate_cells(int cluster) {
  ClusterData& own = data_[cluster];
  own.forcings.resize(method_.terms().size());
  for (const Cell& cell : mesh_.cluster(cluster).cells) {
    if (!method_.terms().empty() || problem_.domain.map)
      own.locations.push_back(problem_.locate(tree(), cell));
  }
  if (const AuxiliaryTerm* term = method_.auxiliary()) {
    for (int rows = 0; const Cell& cell : mesh_.cluster(cluster).cells) {
      Auxiliary& added = *own.auxiliaries.emplace_back(term->describe(kernels(), tree(), cell));
      added.rows = static_cast<int>(term->kinds_in(tree(), cell).count());
      added.first_row = std::exchange(rows, rows + added.rows);
    }
  }
  own.solution = Buffer(Carver::size_of<Solution>(context(cluster)));
  own.update = Buffer(Carver::size_of<Update>(context(cluster)));
  own.patches = Buffer::reserved(Carver::size_of<Patches>(context(cluster)));
  Patches fresh = patches(cluster);
  if (!fresh) return;
  *fresh.head = {};
  std::fill_n(fresh.status[0], mesh_.cluster(cluster).size(), Patches::Status{});
}

void Scheme::allocate_faces(int cluster) {
  ClusterData& own = data_[cluster];
  own.hull.about(Carver::size_of<Hull>(context(cluster)));
  own.channels.clear();
  for (const Channel& channel : mesh_.cluster(cluster).channels)
    own.channels.emplace_back(method_, channel);
}

void Scheme::allocate_incoming() {
  incoming_.clear();
  for (const Channel& channel : mesh_.incoming()) incoming_.emplace_back(method_, channel);
}

void Scheme::place_terms(const std::vector<int>& fresh) {
  for (int t = 0; t < count(method_.terms()); ++t) {
    method_.terms()[t]->place(
        method_, mesh_, fresh, [&](int c) -> auto& { return data_[c].forcings[t]; });
  }
}

void Scheme::place_receivers() {
  for (ClusterData& own : data_) own.receivers.clear();
  for (int r = 0; r < count(problem_.receivers); ++r) {
    if (const auto leaf = mesh_.leaf_at(problem_.receivers[r]))
      data_[leaf->cluster].receivers.push_back({leaf->index, r});
  }
}

std::vector<int> Scheme::replace(const std::vector<bool>& dissolved, std::span<const Cell> leaves,
                                 const Classes& classes, std::vector<ClusterData>& retired) {
  if (keeper_ != nullptr) keeper_->give_back();
  std::vector<std::int64_t> serials(clusters());
  team::for_each(clusters(), [&](int c) {
    serials[c] = mesh_.cluster(c).serial;
    if (!dissolved[c]) return;
    ClusterData kept;
    kept.solution = std::move(data_[c].solution);
    kept.patches = std::move(data_[c].patches);
    data_[c] = std::move(kept);
  });
  const std::vector<int> former = mesh_.replace(dissolved, leaves, classes);
  retired = std::exchange(data_, std::vector<ClusterData>(former.size()));
  for (int c = 0; c < clusters(); ++c) {
    if (former[c] >= 0) data_[c] = std::move(retired[former[c]]);
  }
  place_receivers();
  team::for_each(clusters(), [&](int c) {
    if (former[c] < 0) allocate_cells(c);
    if (former[c] < 0 || mesh_.cluster(c).serial != serials[former[c]]) allocate_faces(c);
  });
  allocate_incoming();
  std::vector<int> fresh;
  for (int c = 0; c < clusters(); ++c) {
    if (former[c] < 0) fresh.push_back(c);
  }
  place_terms(fresh);
  return fresh;
}

std::span<std::byte> Scheme::memory(const DataId& id) {
  const auto whole = [](Buffer& buffer) {
    return std::as_writable_bytes(std::span(buffer.data(), buffer.size()));
  };
  const auto channel = [&]() -> ChannelData& {
    return id.channel == DataId::incoming ? incoming_[id.owner]
                                          : data_[id.owner].channels[id.channel];
  };
  switch (id.data) {
    case Data::solution:
      return whole(data_[id.owner].solution);
    case Data::update:
      return whole(data_[id.owner].update);
    case Data::hull:
      return whole(data_[id.owner].hull);
    case Data::patches:
      return whole(data_[id.owner].patches);
    case Data::prediction:
      return {};
    case Data::border_hulls:
      return whole(channel().hulls[id.parity]);
    case Data::verdicts:
      return whole(channel().verdicts);
  }
  return {};
}

std::size_t Scheme::bytes_of(const DataId& id) const {
  if (id.data == Data::prediction)
    return sizeof(double) * Carver::size_of<Prediction>(context(id.owner));
  const std::span<std::byte> block = const_cast<Scheme&>(*this).memory(id);
  if (id.data != Data::solution) return block.size();
  return reinterpret_cast<const std::byte*>(reports(id.owner).reading[0]) - block.data();
}

const Solution Scheme::reports(int cluster) const {
  Carver block(const_cast<double*>(data_[cluster].solution.data()));
  return {block, context(cluster)};
}

Solution Scheme::solution(int cluster) {
  if (keeper_ != nullptr) keeper_->fetch(cluster);
  Carver block(data_[cluster].solution.data());
  return {block, context(cluster)};
}

const Solution Scheme::solution(int cluster) const {
  return const_cast<Scheme&>(*this).solution(cluster);
}

Patches Scheme::patches(int cluster) {
  Carver block(data_[cluster].patches.data());
  return {block, context(cluster)};
}

const Patches Scheme::patches(int cluster) const {
  return const_cast<Scheme&>(*this).patches(cluster);
}

void Scheme::assign(Leaf leaf, const double* values, const double* subcells) {
  Solution own = solution(leaf.cluster);
  Patches limited = patches(leaf.cluster);
  std::copy_n(values, kernels().sizes().volume, own.values[leaf.index]);
  const CellRange rows = context(leaf.cluster).rows_of(leaf.index);
  std::fill(own.auxiliary[rows.first], own.auxiliary[rows.last], 0.0);
  survey_material(context(leaf.cluster), leaf.index, own);
  if (limited) limited.release(leaf.index);
  if (limited) *limited.status[leaf.index] = {};
  if (subcells == nullptr) return survey(context(leaf.cluster), leaf.index, time_, values, own);
  std::copy_n(subcells, method_.limiter()->kernels().sizes().volume, limited.hold(leaf.index));
  fit_to_subcells(context(leaf.cluster), leaf.index, time_, own, limited);
}

void Scheme::sum_up(int cluster) {
  Solution own = solution(cluster);
  std::fill_n(own.gains[0], method_.notes(), 0.0);
  tacet::sum_up(context(cluster), time_, patches(cluster), own);
}

Tally Scheme::tally() const {
  Tally sum;
  for (int c = 0; c < clusters(); ++c) sum.add(*reports(c).tally[0]);
  return sum;
}

void Scheme::keep_copy() {
  team::for_each(clusters(), [&](int c) {
    ClusterData& own = data_[c];
    const std::span<const double> in_use = patches(c).in_use();
    std::copy_n(solution(c).values[0], own.solution.size(),
                own.copy_of_solution.at_least(own.solution.size()));
    if (in_use.size() > own.copy_of_patches.capacity()) {  // so that growing leaves few holes
      own.copy_of_patches = std::vector<double>();
      own.copy_of_patches.reserve(in_use.size() * 5 / 4);
    }
    own.copy_of_patches.assign(in_use.begin(), in_use.end());
  });
}

void Scheme::return_to_copy() {
  if (keeper_ != nullptr) keeper_->give_back();
  team::for_each(clusters(), [&](int c) {
    ClusterData& own = data_[c];
    std::copy_n(own.copy_of_solution.data(), own.solution.size(), own.solution.data());
    std::ranges::copy(own.copy_of_patches, own.patches.data());
  });
}

void Scheme::touch() {
  team::for_each(clusters(), [&](int c) { data_[c].touch(); });
}

std::uint64_t Scheme::checksum() const {
  std::uint64_t sum = 0;
  for (int c = 0; c < clusters(); ++c) {
    for (int cell = 0; cell < mesh_.cluster(c).size(); ++cell) {
      const CellView best = view(c, cell);
      const std::size_t values = static_cast<std::size_t>(physics().fields()) * best.basis.points();
      Hash hash = best.cell.hash().add({best.values, values});
      const CellRange rows = context(c).rows_of(cell);
      for (int row = rows.first; row < rows.last; ++row)
        hash.add(solution(c).auxiliary.span(row, 1).first(method_.auxiliary_row()));
      sum += hash.value();
    }
  }
  return ranks::sum(sum);
}

std::size_t Scheme::bytes() const {
  std::size_t sum = 0;
  for (int c = 0; c < clusters(); ++c) sum += data_[c].bytes() + patches(c).in_use().size_bytes();
  for (const ChannelData& channel : incoming_) sum += 2 * channel.hulls[0].bytes();
  return sum;
}

}  // namespace tacet
