// The clock that StarPU and its policies read, which a replay takes over.
#pragma once

namespace tacet::virtual_clock {

/// From now on it stands still, between these calls.
void set(double seconds);

/// Whether StarPU itself reads it. One that is linked with -Bsymbolic keeps to its own. Only a
/// worker may ask.
bool reaches_starpu();

}  // namespace tacet::virtual_clock
