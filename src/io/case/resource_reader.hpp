// What a job may use, also as a batch system spells it.
#pragma once

#include "io/case/reader.hpp"

namespace tacet {

/// In seconds.
double read_wall_time(Reader& reader);

/// In bytes.
double read_memory(Reader& reader);

}  // namespace tacet
