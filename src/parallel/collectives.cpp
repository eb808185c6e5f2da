#include <algorithm>
#include <cstdint>
#include <exception>
#include <string>
#include <utility>

#include "parallel/ranks.hpp"
#include "parallel/requests.hpp"
#include "parallel/variables.hpp"

namespace tacet::ranks {
namespace {

enum Tag { size_tag, bytes_tag };

void (*current_combine)(const void*, void*) = nullptr;

void combine_one(void* from, void* into, int* /*length*/, MPI_Datatype* /*type*/) {
  current_combine(from, into);
}

/// Point-to-point transfers of any length that complete together.
class Transfers {
 public:
  void send(std::span<const std::byte> bytes, int to, Tag tag) {
    traffic().bytes_sent += bytes.size();
    in_pieces(bytes, [&](const std::byte* data, int length, MPI_Request* request) {
      MPI_Isend(data, length, MPI_BYTE, to, tag, control_communicator(), request);
    });
  }
  void receive(std::span<std::byte> bytes, int from, Tag tag) {
    in_pieces(bytes, [&](std::byte* data, int length, MPI_Request* request) {
      MPI_Irecv(data, length, MPI_BYTE, from, tag, control_communicator(), request);
    });
  }
  void finish() {
    wait(requests_);
    requests_.clear();
  }

 private:
  template <class Bytes, class Start>
  void in_pieces(Bytes bytes, Start start) {
    constexpr std::size_t piece = std::size_t{1} << 30;  // MPI counts in int
    for (std::size_t first = 0; first < bytes.size(); first += piece) {
      const auto length = static_cast<int>(std::min(piece, bytes.size() - first));
      start(bytes.data() + first, length, &requests_.emplace_back());
    }
  }
  std::vector<MPI_Request> requests_;
};

template <class T>
std::span<std::byte> bytes_of(T& value) {
  return std::as_writable_bytes(std::span(&value, 1));
}

Mail transfer(Mail&& outgoing, const std::map<int, std::uint64_t>& incoming_sizes) {
  Mail incoming;
  Transfers transfers;
  for (const auto& [from, length] : incoming_sizes) {
    if (from == rank()) continue;
    incoming[from].bytes.resize(length);
    transfers.receive(incoming[from].bytes, from, bytes_tag);
  }
  for (auto& [to, message] : outgoing) {
    if (to == rank()) {
      incoming[to] = std::move(message);
    } else {
      transfers.send(message.bytes, to, bytes_tag);
    }
  }
  transfers.finish();
  return incoming;
}

/// Tells all ranks of one rank's message.
Message broadcast_from(int sender, Message message) {
  if (size() == 1) return message;
  message.bytes.resize(all_gather(message.bytes.size())[sender]);
  MPI_Request request{};
  MPI_Ibcast(message.bytes.data(), static_cast<int>(message.bytes.size()), MPI_BYTE, sender,
             control_communicator(), &request);
  wait({&request, 1});
  return message;
}

}  // namespace

void detail::reduce(void* value, std::size_t bytes, void (*combine)(const void*, void*)) {
  if (size() == 1) return;
  current_combine = combine;
  MPI_Datatype type{};
  MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, &type);
  MPI_Type_commit(&type);
  MPI_Op operation{};
  MPI_Op_create(combine_one, 0, &operation);
  MPI_Request request{};
  MPI_Iallreduce(MPI_IN_PLACE, value, 1, type, operation, control_communicator(), &request);
  wait({&request, 1});
  MPI_Op_free(&operation);
  MPI_Type_free(&type);
}

void detail::all_gather(const void* value, std::size_t bytes, void* all) {
  if (size() == 1) {
    std::memcpy(all, value, bytes);
    return;
  }
  const auto length = static_cast<int>(bytes);
  MPI_Request request{};
  MPI_Iallgather(value, length, MPI_BYTE, all, length, MPI_BYTE, control_communicator(), &request);
  wait({&request, 1});
}

Mail joined(const std::vector<Mail>& parts) {
  Mail whole;
  for (const Mail& part : parts) {
    for (const auto& [rank, message] : part) whole[rank].put(std::span(message.bytes));
  }
  return whole;
}

Mail swap(Mail outgoing) {
  if (outgoing.empty()) return {};
  std::map<int, std::uint64_t> sent;
  std::map<int, std::uint64_t> expected;
  Transfers transfers;
  for (const auto& [other, message] : outgoing) {
    transfers.receive(bytes_of(expected[other]), other, size_tag);
    transfers.send(bytes_of(sent[other] = message.bytes.size()), other, size_tag);
  }
  transfers.finish();
  return transfer(std::move(outgoing), expected);
}

Mail deliver(Mail outgoing) {
  if (size() == 1) return outgoing;
  std::vector<std::uint64_t> sent(size());
  std::vector<std::uint64_t> received(size());
  for (const auto& [to, message] : outgoing) sent[to] = message.bytes.size();
  MPI_Request request{};
  MPI_Ialltoall(sent.data(), 1, MPI_UINT64_T, received.data(), 1, MPI_UINT64_T,
                control_communicator(), &request);
  wait({&request, 1});
  std::map<int, std::uint64_t> expected;
  for (int from = 0; from < size(); ++from) {
    if (received[from] > 0) expected[from] = received[from];
  }
  return transfer(std::move(outgoing), expected);
}

Message broadcast(Message message) { return broadcast_from(0, std::move(message)); }

std::string variable_of_root(const char* name) {
  Message message;
  message.put_sized(variable(name).value_or(""));
  return broadcast(std::move(message)).take_sized<std::string>();
}

void agree(const std::function<void()>& action) {
  int status = 0;
  std::string text;
  try {
    action();
  } catch (...) {
    const Error error = current_error();
    status = error.status();
    text = error.what();
  }
  const int first_failed = -max(status != 0 ? -rank() : -size());
  if (first_failed == size()) return;
  Message message;
  message.put(status);
  message.put_sized(text);
  message = broadcast_from(first_failed, std::move(message));
  status = message.take<int>();
  throw Error(status, message.take_sized<std::string>(), Error::on_all_ranks);
}

void on_root(const std::function<void()>& action) {
  agree([&] {
    if (is_root()) action();
  });
}

void stream_to_root(int pieces, const std::function<Message(int)>& make,
                    const std::function<void(int, Message&)>& take) {
  const std::vector<int> pieces_of = all_gather(pieces);
  std::exception_ptr failure;
  const auto deliver_piece = [&](int from, Message message) {
    try {
      if (!failure) take(from, message);
    } catch (...) {
      failure = std::current_exception();  // the others must still be relieved of theirs
    }
  };
  for (int piece = 0; piece < pieces; ++piece) {
    if (is_root()) {
      deliver_piece(0, make(piece));
    } else {
      swap({{0, make(piece)}});
    }
  }
  for (int from = 1; is_root() && from < size(); ++from) {
    for (int piece = 0; piece < pieces_of[from]; ++piece) {
      deliver_piece(from, std::move(swap({{from, Message{}}})[from]));
    }
  }
  agree([&] {
    if (failure) std::rethrow_exception(failure);
  });
}

}  // namespace tacet::ranks
