#include <utility>

#include "parallel/transfers.hpp"
#include "parallel/variables.hpp"
#include "support/activity.hpp"

namespace tacet::ranks {
namespace {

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

/// Tells the receivers of their messages, and returns the sizes of those for this rank. This is the
/// non-blocking consensus of Hoefler, Siebert and Lumsdaine: a rank joins a barrier once its
/// notices have been taken, and listens until the barrier ends.
std::map<int, std::uint64_t> announce(const Mail& outgoing) {
  static int calls = 0;  // a faster rank may already be in the next one
  const Tag tag = ++calls % 2 == 0 ? even_notice_tag : odd_notice_tag;
  std::map<int, std::uint64_t> sent;
  std::vector<MPI_Request> notices;
  for (const auto& [to, message] : outgoing) {
    if (to == rank()) continue;
    MPI_Issend(&(sent[to] = message.bytes.size()), 1, MPI_UINT64_T, to, tag, control_communicator(),
               &notices.emplace_back());
  }
  std::map<int, std::uint64_t> expected;
  const auto listen = [&] {
    int found = 0;
    MPI_Status notice{};
    MPI_Iprobe(MPI_ANY_SOURCE, tag, control_communicator(), &found, &notice);
    if (found == 0) return;
    MPI_Recv(&expected[notice.MPI_SOURCE], 1, MPI_UINT64_T, notice.MPI_SOURCE, tag,
             control_communicator(), MPI_STATUS_IGNORE);
  };
  wait(notices, listen);
  barrier(listen);
  return expected;
}

}  // namespace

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
  const Activity activity(Span::collective);
  if (size() == 1) return outgoing;
  std::erase_if(outgoing, [](const auto& letter) {
    return letter.first != rank() && letter.second.bytes.empty();
  });
  const std::map<int, std::uint64_t> expected = announce(outgoing);
  return transfer(std::move(outgoing), expected);
}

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
  const int first_failed = min(status != 0 ? rank() : size());
  if (first_failed == size()) return;
  Message message;
  if (rank() == first_failed) {
    message.put(status);
    message.put_sized(text);
  }
  message = broadcast(fold_to_root(std::move(message)));
  status = message.take<int>();
  throw Error(status, message.take_sized<std::string>(), Error::on_all_ranks);
}

void on_root(const std::function<void()>& action) {
  agree([&] {
    if (is_root()) action();
  });
}

}  // namespace tacet::ranks
