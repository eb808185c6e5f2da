#pragma once

#include <algorithm>
#include <atomic>
#include <boost/container/small_vector.hpp>
#include <deque>
#include <functional>
#include <mutex>
#include <span>

#include "runtime/precedence.hpp"

namespace tacet {

struct Touch {
  int piece;
  bool modifies;
};

/// Starts each piece of work once all that it follows has ended. One thread adds work, while any
/// may end it. Whoever takes a counter to 0 makes the start.
template <class Work>
class Counters {
 public:
  class Node {
   public:
    explicit Node(const Work& own) : work(own) {}

    Work work;

   private:
    friend Counters;

    std::atomic<int> needs_ = 1;  ///< One stands for its being added.
    std::mutex mutex_;
    bool has_ended_ = false;
    std::atomic<bool> is_spent_ = false;
    boost::container::small_vector<Node*, 8> later_;
  };

  explicit Counters(std::function<void(Node&)> start) : start_(std::move(start)) {}

  /// For other data. All work must have ended.
  void reset(int pieces) { precedence_ = Precedence(pieces); }

  void add(const Work& work, std::span<const Touch> touches) {
    const auto number = first_ + std::ssize(nodes_);
    Node& node = nodes_.emplace_back(work);
    boost::container::small_vector<Precedence::User, 16> met{number};
    for (const Touch& touch : touches) {
      precedence_.add(number, touch.piece, touch.modifies, [&](auto earlier, bool /*it_wrote*/) {
        if (earlier < first_ || std::find(met.begin(), met.end(), earlier) != met.end()) return;
        met.push_back(earlier);
        link(nodes_[earlier - first_], node);
      });
    }
    supply(node);
  }

  void end(Node& node) {
    {
      const std::scoped_lock lock(node.mutex_);
      node.has_ended_ = true;
    }
    for (Node* later : node.later_) supply(*later);
    node.is_spent_.store(true, std::memory_order_release);
  }

  /// Frees what is over. Only for the thread that adds.
  void tidy() {
    for (; !nodes_.empty() && nodes_.front().is_spent_; ++first_) nodes_.pop_front();
  }

 private:
  static void link(Node& earlier, Node& later) {
    const std::scoped_lock lock(earlier.mutex_);
    if (earlier.has_ended_) return;
    earlier.later_.push_back(&later);
    ++later.needs_;
  }

  void supply(Node& node) {
    if (--node.needs_ == 0) start_(node);
  }

  const std::function<void(Node&)> start_;
  alignas(64) Precedence precedence_;  // the other threads read only what is above
  std::deque<Node> nodes_;
  Precedence::User first_ = 0;  ///< The number of the oldest node.
};

}  // namespace tacet
