// tools/find-races also runs these under ThreadSanitizer, with nothing else of the library.
#include "runtime/counters.hpp"

#include <gtest/gtest.h>

#include <random>
#include <thread>

namespace tacet::testing {
namespace {

using Program = std::vector<std::vector<Touch>>;
constexpr int pieces = 12;

Program random_program(unsigned seed) {
  std::mt19937 random(seed);
  Program program(600);
  for (std::vector<Touch>& touches : program) {
    for (int piece = 0; piece < pieces; ++piece) {
      if (random() % 5 == 0) touches.push_back({piece, random() % 3 == 0});
    }
  }
  return program;
}

/// Plain memory, in which any two accesses in the wrong order leave a mark.
struct Memory {
  explicit Memory(const Program& program) : seen(program.size()) {}

  void run(int task, std::span<const Touch> touches) {
    for (const Touch& touch : touches) seen[task] = 31 * seen[task] + values[touch.piece];
    for (const Touch& touch : touches) {
      if (touch.modifies) values[touch.piece] = seen[task] + task + 1;
    }
  }

  std::array<std::uint64_t, pieces> values{};
  std::vector<std::uint64_t> seen;
};

std::vector<std::uint64_t> seen_in_order(const Program& program) {
  Memory memory(program);
  for (int task = 0; const auto& touches : program) memory.run(task++, touches);
  return memory.seen;
}

TEST(Counters, AnyOrderThatTheyAllowGivesTheResultOfTheProgram) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    const Program program = random_program(seed);
    Memory memory(program);
    std::vector<Counters<int>::Node*> ready;
    Counters<int> counters([&](auto& node) { ready.push_back(&node); });
    counters.reset(pieces);
    std::mt19937 random(seed);
    std::size_t most_ready = 0;
    for (int next = 0; next < std::ssize(program) || !ready.empty(); counters.tidy()) {
      most_ready = std::max(most_ready, ready.size());
      if (next < std::ssize(program) && (ready.empty() || random() % 3 > 0)) {
        counters.add(next, program[next]);
        ++next;
        continue;
      }
      std::swap(ready[random() % ready.size()], ready.back());
      Counters<int>::Node& node = *ready.back();
      ready.pop_back();
      memory.run(node.work, program[node.work]);
      counters.end(node);
    }
    EXPECT_EQ(memory.seen, seen_in_order(program)) << seed;
    EXPECT_GT(most_ready, 3U);
  }
}

/// Each task has a place of its own in which it is handed over, so that no lock of a queue orders
/// what the counters should.
TEST(Counters, ThreadsEndTasksWhileOneAddsThem) {
  constexpr int threads = 3;
  for (unsigned seed = 0; seed < 10; ++seed) {
    const Program program = random_program(seed);
    Memory memory(program);
    std::vector<std::atomic<Counters<int>::Node*>> ready(program.size());
    Counters<int> counters([&](auto& node) { ready[node.work] = &node; });
    counters.reset(pieces);
    const auto work = [&](int first) {
      for (int task = first; task < std::ssize(program); task += threads) {
        while (ready[task] == nullptr) std::this_thread::yield();
        memory.run(task, program[task]);
        counters.end(*ready[task]);
      }
    };
    {
      std::vector<std::jthread> workers;
      for (int first = 0; first < threads; ++first) workers.emplace_back(work, first);
      for (int task = 0; task < std::ssize(program); ++task) {
        counters.add(task, program[task]);
        counters.tidy();
      }
    }
    EXPECT_EQ(memory.seen, seen_in_order(program)) << seed;
  }
}

}  // namespace
}  // namespace tacet::testing
