// StarPU's idle workers spin, and so does the progress thread of StarPU-MPI. Where they share a
// core with a thread that has work, they must back off.
//
// The progress thread cannot be made to sleep, for it polls while it holds a lock that workers
// need. It gets a low priority instead, and workers leave it the core now and then.
#pragma once

#include <functional>

namespace tacet::back_off {

/// Before StarPU starts.
void reset(bool progress_thread_shares_cores);

/// Calls `start` so that the thread which it starts has the right priority.
void start_progress_thread(const std::function<void()>& start);

/// A worker calls one before each task, and the other each time that it finds none.
void worker_is_busy();
void worker_is_idle();

}  // namespace tacet::back_off
