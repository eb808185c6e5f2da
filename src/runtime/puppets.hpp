#pragma once

#include <semaphore.h>

#include <deque>
#include <functional>

namespace tacet {

/// Threads of which only one runs at a time, and only while the thread that made them waits for it.
/// They last until the process ends.
class Puppets {
 public:
  explicit Puppets(int number);

  /// Both return when the action has ended, or has called `pause`.
  void start(int puppet, std::function<void()> action);
  void resume(int puppet);

  void pause(int puppet);

 private:
  struct Puppet {
    sem_t turn;
    std::function<void()> action;
  };

  std::deque<Puppet> puppets_;
  sem_t back_{};
};

}  // namespace tacet
