#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "io/files.hpp"
#include "parallel/team.hpp"

namespace tacet {

/// A thread that does jobs in their order while the run goes on. After one has failed, it drops the
/// rest.
class Writer {
 public:
  using Job = std::function<void()>;
  enum Need { disk, core };

  /// The thread first does `start`.
  explicit Writer(Job start);
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  /// Ends its jobs first, so that an error elsewhere loses no result.
  ~Writer();

  /// A job that holds so many bytes. This waits while the earlier ones leave no room for them.
  void add(std::size_t bytes, Job job, Need need = disk);
  [[nodiscard]] bool is_busy() const;

  /// A loop of the team, in which one worker leaves its core to the jobs that need one. Otherwise
  /// the system would stop a worker in the middle of an item, and all would wait for that.
  void for_each_beside(int items, const team::Body& body);

  /// Waits for all jobs, and throws the error of one that has failed.
  void finish();

  static constexpr std::size_t room = 32 << 20;

 private:
  struct Entry {
    std::size_t bytes;
    Job job;
    Need need;
  };

  void work();

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Entry> jobs_;  ///< The first is being done.
  std::size_t bytes_ = 0;
  bool is_closing_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

/// A `Draft` whose bytes a `Writer` writes.
class Spool {
 public:
  Spool(Writer& writer, const Path& target);

  [[nodiscard]] Writer& writer() const { return writer_; }
  [[nodiscard]] std::int64_t size() const { return size_; }
  void append(std::vector<std::string> parts) { write_at(size_, std::move(parts)); }
  void write_at(std::int64_t offset, std::vector<std::string> parts);
  void commit();

 private:
  Writer& writer_;
  Path target_;
  std::shared_ptr<Draft> draft_;
  std::int64_t size_ = 0;
};

}  // namespace tacet
