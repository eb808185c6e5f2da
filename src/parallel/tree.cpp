// Collectives along a binary tree, in which no rank has more than three partners. With
// MPI's own, the root gets another each time that the ranks double.
#include <cmath>
#include <limits>

#include "parallel/transfers.hpp"
#include "support/activity.hpp"

namespace tacet::ranks {
namespace {

/// A rank heads a stretch of ranks, whose rest its children halve.
struct Family {
  int parent = -1;
  std::vector<int> children;
};

Family family() {
  Family own;
  for (int head = 0, end = size();;) {
    const int middle = (head + 2 + end) / 2;
    if (head == rank()) {
      if (head + 1 < end) own.children.push_back(head + 1);
      if (middle < end) own.children.push_back(middle);
      return own;
    }
    own.parent = head;
    head = rank() < middle ? head + 1 : middle;
    if (rank() < middle) end = middle;
  }
}

Message trade(int partner, Message message = {}) {
  Mail mail;
  mail[partner] = std::move(message);
  return std::move(swap(std::move(mail))[partner]);
}

template <class T>
Message holding(const T& value) {
  Message message;
  message.put(value);
  return message;
}

void all_reduce(std::span<std::byte> value, detail::Combination combine,
                const std::function<void()>& meanwhile) {
  const Activity activity(Span::collective);
  if (size() == 1) return;
  Transfers transfers;
  std::vector<std::byte> theirs(value.size());
  const auto receive = [&](int from) {
    transfers.receive(theirs, from, tree_tag);
    transfers.finish(meanwhile);
  };
  if (size() == 2) {  // one trip will do
    transfers.send(value, 1 - rank(), tree_tag);
    receive(1 - rank());
    if (!is_root()) std::ranges::swap_ranges(value, theirs);
    return combine(theirs.data(), value);
  }
  const auto [parent, children] = family();
  for (const int child : children) {
    receive(child);
    combine(theirs.data(), value);
  }
  if (!is_root()) {
    transfers.send(value, parent, tree_tag);
    receive(parent);
    std::ranges::copy(theirs, value.begin());
  }
  for (const int child : children) transfers.send(value, child, tree_tag);
  transfers.finish(meanwhile);
}

}  // namespace

void detail::reduce(std::span<std::byte> values, Combination combine) {
  all_reduce(values, combine, {});
}

void barrier(const std::function<void()>& meanwhile) {
  std::byte token{};
  all_reduce(
      {&token, 1}, [](const std::byte*, std::span<std::byte>) {}, meanwhile);
}

Message broadcast(Message message) {
  const auto [parent, children] = family();
  if (!is_root()) message = trade(parent);
  Mail mail;
  for (const int child : children) mail[child] = message;
  swap(std::move(mail));
  return message;
}

Message fold_to_root(Message own, const Merge& merge) {
  const auto [parent, children] = family();
  for (const int child : children) {
    Message theirs = trade(child);
    if (merge) {
      own = merge(std::move(own), std::move(theirs));
    } else {
      own.put(std::span<const std::byte>(theirs.bytes));
    }
  }
  return is_root() ? own : trade(parent, std::move(own));
}

Prefix prefix_sum(std::int64_t value) {
  const auto [parent, children] = family();
  std::vector<std::int64_t> before_child;
  for (const int child : children) {
    before_child.push_back(value);
    value += trade(child).take<std::int64_t>();
  }
  Prefix own{0, value};
  if (!is_root()) {
    trade(parent, holding(value));
    own = trade(parent).take<Prefix>();
  }
  for (std::size_t i = 0; i < children.size(); ++i)
    trade(children[i], holding(Prefix{own.before + before_child[i], own.total}));
  return own;
}

/// From the fastest of some round trips. A lead that the trip cannot tell from zero is zero.
double clock_lead() {
  constexpr int trips = 10;
  const auto [parent, children] = family();
  double lead = 0;
  double fastest = std::numeric_limits<double>::infinity();
  for (int trip = 0; trip < trips && !is_root(); ++trip) {
    const double asked = now();
    trade(parent);
    const auto theirs = trade(parent).take<double>();
    const double half = (now() - asked) / 2;
    if (half >= fastest) continue;
    fastest = half;
    lead = std::abs(asked + half - theirs) <= half ? 0 : asked + half - theirs;
  }
  for (const int child : children) {
    for (int trip = 0; trip < trips; ++trip) {
      trade(child);
      trade(child, holding(now() - lead));
    }
  }
  return lead;
}

}  // namespace tacet::ranks
