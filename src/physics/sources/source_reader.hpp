#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// The keys that the case's sources may have.
std::vector<std::string> source_keys(const CaseFile& file, const Description& equation);

/// Each becomes a list, of one source or of those in its file.
void read_sources(Reader& reader, Settings& settings);

/// Once the scheme and the times are known: parts those lists that cannot or need not stay whole.
void settle_sources(Settings& settings);

/// A double couple of unit moment, as xx yy zz xy xz yz with x east, y north and z up. In degrees.
std::array<double, 6> double_couple(double strike, double dip, double rake);

}  // namespace tacet
