#include "runtime/codelet.hpp"

namespace tacet {

Accesses::Accesses(const Mesh& mesh, int cluster, std::vector<Access>& list)
    : cluster_(mesh.cluster(cluster)), index_(cluster), list_(list) {
  list.clear();
}

void Accesses::write_faces(const Step& step) {
  list_.push_back({{index_, Data::faces, step.parity()}, Mode::modify});
  for (int b = 0; b < count(cluster_.borders); ++b) {
    if (!cluster_.borders[b].remote) continue;
    list_.push_back({{index_, Data::outgoing, step.parity(), b}, Mode::modify});
  }
}

void Accesses::read_neighbours_faces(const Step& step) {
  for (int b = 0; b < count(cluster_.borders); ++b) {
    const Border& border = cluster_.borders[b];
    list_.push_back({border.remote ? DataId{index_, Data::incoming, step.parity(), b}
                                   : DataId{border.peer, Data::faces, step.parity()},
                     Mode::read});
  }
}

void Accesses::read_neighbours_halos() {
  for (const Border& border : cluster_.borders) {
    if (!border.remote) list_.push_back({{border.peer, Data::halo}, Mode::read});
  }
}

Prediction& Predictions::lend(int cluster) {
  const std::scoped_lock lock(mutex_);
  if (free_.empty()) free_.push_back(std::make_unique<Prediction>());
  lent_[cluster] = std::move(free_.back());
  free_.pop_back();
  return *lent_[cluster];
}

void Predictions::take_back(int cluster) {
  const std::scoped_lock lock(mutex_);
  free_.push_back(std::move(lent_[cluster]));
}

}  // namespace tacet
