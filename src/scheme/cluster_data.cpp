#include "scheme/cluster_data.hpp"

namespace tacet {

void Tally::add(const Tally& other) {
  if (other.signal_rate > signal_rate) {
    signal_rate = other.signal_rate;
    fastest = other.fastest;
  }
  cells += other.cells;
  troubled += other.troubled;
  limited += other.limited;
  for (int v = 0; v < max_fields; ++v) totals[v] += other.totals[v];
}

std::size_t ClusterData::bytes() const {
  std::size_t sum = status.size() * sizeof(CellStatus);
  for (const CellStatus& cell : status) sum += cell.subcells.bytes();
  for (const Records* records :
       {&solution, &update, &means, &hull, &flux, &previous, &bounds, &allowed}) {
    sum += records->buffer().bytes();
  }
  for (const int parity : {0, 1}) {
    sum += sent[parity].buffer().bytes() + received[parity].buffer().bytes();
  }
  return sum;
}

void ClusterData::touch() const {
  for (const Records* records : {&update, &hull, &flux, &previous}) records->buffer().touch();
  for (const Records& records : sent) records.buffer().touch();
}

}  // namespace tacet
