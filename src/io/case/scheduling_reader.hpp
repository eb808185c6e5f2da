#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// `run.scheduler`, its library and [priority]. All ranks call this, as each loads the library.
Scheduling read_scheduling(Reader& reader, const Catalogue& catalogue);

/// The policies that a case may name. All ranks call this.
std::vector<Policy> policies_for(const CaseFile& file, const Catalogue& catalogue);

}  // namespace tacet
