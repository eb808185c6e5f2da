#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"
#include "physics/sources/sources.hpp"

namespace tacet {

/// The keys that the case's sources may have.
std::vector<std::string> source_keys(const CaseFile& file, const Description& equation);

/// Each becomes a list, of one source or of those in its file.
std::vector<SourceList> read_sources(Reader& reader, Settings& settings);

/// A double couple of unit moment, as xx yy zz xy xz yz with x east, y north and z up. In degrees.
std::array<double, 6> double_couple(double strike, double dip, double rake);

}  // namespace tacet
