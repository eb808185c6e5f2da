#include "io/writer.hpp"

#include <pthread.h>

#include <utility>

namespace tacet {

Writer::Writer(Job start)
    : thread_([this, start = std::move(start)] {
        // As a batch job, it does not take the core of the thread that wakes it.
        const sched_param usual{};
        pthread_setschedparam(pthread_self(), SCHED_BATCH, &usual);
        start();
        work();
      }) {}

Writer::~Writer() {
  {
    const std::scoped_lock lock(mutex_);
    is_closing_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Writer::add(std::size_t bytes, Job job, Need need) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return jobs_.empty() || bytes_ + bytes <= room; });
  bytes_ += bytes;
  jobs_.push_back({bytes, std::move(job), need});
  changed_.notify_all();
}

bool Writer::is_busy() const {
  const std::scoped_lock lock(mutex_);
  return !jobs_.empty();
}

void Writer::for_each_beside(int items, const team::Body& body) {
  int left = items;
  team::for_each(1 + items, [&](int item) {
    std::unique_lock lock(mutex_);
    if (item == 0) {
      return changed_.wait(lock, [&] {
        return team::size() == 1 || left == 0 || std::ranges::count(jobs_, core, &Entry::need) == 0;
      });
    }
    if (--left == 0) changed_.notify_all();
    lock.unlock();
    body(item - 1);
  });
}

void Writer::finish() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return jobs_.empty(); });
  if (failure_) std::rethrow_exception(failure_);
}

void Writer::work() {
  for (std::unique_lock lock(mutex_);; changed_.notify_all()) {
    changed_.wait(lock, [&] { return !jobs_.empty() || is_closing_; });
    if (jobs_.empty()) return;
    Job job = std::move(jobs_.front().job);
    std::exception_ptr failure = failure_;
    lock.unlock();
    try {
      if (!failure) job();
    } catch (...) {
      failure = std::current_exception();
    }
    job = nullptr;
    lock.lock();
    failure_ = failure;
    bytes_ -= jobs_.front().bytes;
    jobs_.pop_front();
  }
}

Spool::Spool(Writer& writer, const Path& target)
    : writer_(writer), target_(target), draft_(std::make_shared<Draft>(target)) {}

void Spool::write_at(std::int64_t offset, std::vector<std::string> parts) {
  std::int64_t bytes = 0;
  for (const std::string& part : parts) bytes += std::ssize(part);
  size_ = std::max(size_, offset + bytes);
  writer_.add(bytes,
              [draft = draft_, target = target_, offset, parts = std::move(parts)]() mutable {
                for (const std::string& part : parts) {
                  if (!write_all(draft->file(), offset, part)) fail_to_write(target);
                  offset += std::ssize(part);
                }
              });
}

void Spool::commit() {
  writer_.add(0, [draft = std::move(draft_)] { draft->commit(Draft::quickly); });
}

}  // namespace tacet
