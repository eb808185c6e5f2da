#include "io/writer.hpp"

#include <gtest/gtest.h>

#include <future>

#include "parallel/threads.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

TEST(Writer, NothingWaitsForItAndAFileAppearsOnlyWhole) {
  const ScratchFolder folder;
  const Path path = folder.path() / "file";
  std::promise<void> gate;
  Writer writer([] {});
  Spool spool(writer, path);
  spool.append({"??", "cd"});
  writer.add(0, [&] { gate.get_future().wait(); });
  spool.append({"ef"});
  spool.write_at(0, {"ab"});
  spool.commit();
  EXPECT_TRUE(writer.is_busy());
  EXPECT_FALSE(is_there(path));
  gate.set_value();
  writer.finish();
  std::string text;
  std::ifstream(path) >> text;
  EXPECT_EQ(text, "abcdef");
}

TEST(Writer, ALoopBesideItDoesNotWaitForItsJob) {
  const Placement placement({.number = 2});
  const Threads threads(placement);
  std::promise<void> gate;
  Writer writer([] {});
  writer.add(
      0, [&] { gate.get_future().wait(); }, Writer::core);
  std::atomic<int> sum = 0;
  writer.for_each_beside(5, [&](int item) { sum += 1 << item; });
  EXPECT_EQ(sum, 31);
  gate.set_value();
}

TEST(Writer, HoldsNoMoreThanItsRoom) {
  std::atomic<int> done = 0;
  Writer writer([] {});
  for (int added = 1; added <= 200; ++added) {
    writer.add(Writer::room / 3, [&] {
      std::this_thread::yield();
      ++done;
    });
    ASSERT_LE(added - done, 3);
  }
}

TEST(Writer, AFailureDropsTheLaterJobsAndIsThrownToWhoeverWaits) {
  const ScratchFolder folder;
  Writer writer([] {});
  Spool spool(writer, folder.path() / "file");
  writer.add(0, [] { throw RunError("full"); });
  spool.append({"text"});
  spool.commit();
  EXPECT_THROW(writer.finish(), RunError);
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

}  // namespace
}  // namespace tacet::testing
