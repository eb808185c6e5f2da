#pragma once

#include <cstddef>

namespace tacet {

/// The bytes that the ranks of this machine may use together: its memory, or its control group's.
double host_memory_limit();

/// The bytes that this one process may map (`ulimit -v`). Infinite if there is no such limit.
double process_memory_limit();

std::size_t peak_resident_bytes();

/// Makes `peak_resident_bytes` start again from what is in use now.
void reset_peak_resident_bytes();

/// Keeps freed memory for reuse. Otherwise each mesh change pays for page faults anew.
void retain_freed_memory();

}  // namespace tacet
