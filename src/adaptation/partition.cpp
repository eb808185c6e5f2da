#include "adaptation/partition.hpp"

#include "mesh/refinement.hpp"

namespace tacet {
namespace {

/// The classes may be shared out differently, so the weights first meet in the order of the curve.
std::vector<int> cut_whole_curve(const Mesh& mesh, std::span<const int> weights) {
  struct Ticket {
    Key key;
    int weight;
    int rank;
    int cell;
  };
  ranks::Mail asked;
  for (const Cluster& cluster : mesh.clusters()) {
    for (int i = cluster.first; i < cluster.first + cluster.size(); ++i) {
      const Key key = mesh.tree().key(cluster.cells[i - cluster.first]);
      asked[mesh.owner(mesh.classes() - 1, key)].put(
          Ticket{key, weights[i] * (mesh.beats() >> cluster.step_class()), ranks::rank(), i});
    }
  }
  std::vector<Ticket> tickets;
  for (auto& [rank, message] : ranks::deliver(std::move(asked))) {
    while (!message.exhausted()) tickets.push_back(message.take<Ticket>());
  }
  std::ranges::sort(tickets, {}, &Ticket::key);
  std::vector<int> in_order(tickets.size());
  std::ranges::transform(tickets, in_order.begin(), &Ticket::weight);
  ranks::Mail answers;
  for (int i = 0; const int rank : cut_by_weight(in_order)) {
    answers[tickets[i].rank].put(std::array{tickets[i].cell, rank});
    ++i;
  }
  std::vector<int> of_cells(weights.size());
  for (auto& [from, message] : ranks::deliver(std::move(answers))) {
    while (!message.exhausted()) {
      const auto [cell, rank] = message.take<std::array<int, 2>>();
      of_cells[cell] = rank;
    }
  }
  return of_cells;
}

}  // namespace

std::vector<int> weights_of_cells(const Scheme& scheme) {
  const Mesh& mesh = scheme.mesh();
  std::vector<int> weights(mesh.cells());
  team::for_each(scheme.clusters(), [&](int c) {
    const Cluster& cluster = mesh.cluster(c);
    const Patches patches = scheme.patches(c);
    for (int i = 0; i < cluster.size(); ++i)
      weights[cluster.first + i] = patches.subcells(i) != nullptr ? limited_cell_weight : 1;
  });
  return weights;
}

std::vector<int> ranks_of_cells(const Scheme& scheme, Partition partition) {
  const Mesh& mesh = scheme.mesh();
  const std::vector<int> weights =
      partition == Partition::cells ? std::vector(mesh.cells(), 1) : weights_of_cells(scheme);
  if (partition == Partition::curve) return cut_whole_curve(mesh, weights);
  std::vector<int> of_cells;
  for (int k = 0; k < mesh.classes(); ++k) {
    std::ranges::copy(cut_by_weight(std::span(weights).subspan(of_cells.size(), mesh.cells_of(k))),
                      std::back_inserter(of_cells));
  }
  return of_cells;
}

}  // namespace tacet
