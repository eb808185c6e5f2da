#pragma once

#include <mpi.h>

#include <algorithm>

#include "parallel/latency.hpp"
#include "parallel/ranks.hpp"

namespace tacet::ranks {

template <class T>
std::span<std::byte> bytes_of(T& value) {
  return std::as_writable_bytes(std::span(&value, 1));
}

/// Returns once all ranks have called it.
void barrier(const std::function<void()>& meanwhile);

/// Tacet's own communicators, so that no tag can meet one of StarPU's or of a host program.
MPI_Comm control_communicator();
MPI_Comm hull_communicator();

int highest_tag();

/// Waits without hogging the core, which MPI's own waits would.
void wait(std::span<MPI_Request> requests, const std::function<void()>& meanwhile = {},
          double not_before = 0);

enum Tag { size_tag, bytes_tag, tree_tag, even_notice_tag, odd_notice_tag, stamp_tag };

/// Point-to-point transfers of any length that complete together.
class Transfers {
 public:
  void send(std::span<const std::byte> bytes, int to, Tag tag) {
    traffic().bytes_sent += bytes.size();
    if (!bytes.empty()) Latency::stamp(to, label_of(tag));
    in_pieces(bytes, [&](const std::byte* data, int length, MPI_Request* request) {
      MPI_Isend(data, length, MPI_BYTE, to, tag, control_communicator(), request);
    });
  }
  void receive(std::span<std::byte> bytes, int from, Tag tag) {
    if (!bytes.empty() && Latency::is_in_force()) senders_.emplace_back(from, tag);
    in_pieces(bytes, [&](std::byte* data, int length, MPI_Request* request) {
      MPI_Irecv(data, length, MPI_BYTE, from, tag, control_communicator(), request);
    });
  }
  void finish(const std::function<void()>& meanwhile = {}) {
    wait(requests_, meanwhile);
    requests_.clear();
    double due = 0;
    for (const auto& [from, tag] : senders_) due = std::max(due, Latency::due(from, label_of(tag)));
    senders_.clear();
    if (due > 0) wait({}, meanwhile, due);
  }

 private:
  /// Those from 0 on are the tags of hulls.
  static int label_of(Tag tag) { return -1 - tag; }

  template <class Bytes, class Start>
  void in_pieces(Bytes bytes, Start start) {
    constexpr std::size_t piece = std::size_t{1} << 30;  // MPI counts in int
    for (std::size_t first = 0; first < bytes.size(); first += piece) {
      const auto length = static_cast<int>(std::min(piece, bytes.size() - first));
      start(bytes.data() + first, length, &requests_.emplace_back());
    }
  }
  std::vector<MPI_Request> requests_;
  std::vector<std::pair<int, Tag>> senders_;
};

}  // namespace tacet::ranks
