#include "runtime/puppets.hpp"

#include <sched.h>

#include <thread>

#include "runtime/baton.hpp"

namespace tacet {

Puppets::Puppets(int number) : puppets_(number) {
  cpu_set_t here;  // a turn passes far sooner on one core than to another that sleeps
  CPU_ZERO(&here);
  CPU_SET(std::max(0, sched_getcpu()), &here);
  sched_setaffinity(0, sizeof(here), &here);
  sem_init(&back_, 0, 0);
  for (Puppet& puppet : puppets_) {
    sem_init(&puppet.turn, 0, 0);
    std::thread([this, &puppet] {
      for (;; sem_post(&back_)) {
        take_turn(puppet.turn);
        puppet.action();
      }
    }).detach();
  }
}

void Puppets::start(int puppet, std::function<void()> action) {
  puppets_[puppet].action = std::move(action);
  resume(puppet);
}

void Puppets::resume(int puppet) {
  sem_post(&puppets_[puppet].turn);
  take_turn(back_);
}

void Puppets::pause(int puppet) {
  sem_post(&back_);
  take_turn(puppets_[puppet].turn);
}

}  // namespace tacet
