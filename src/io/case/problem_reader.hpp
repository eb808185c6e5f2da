#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// Reads what is to be solved: equation, box, boundaries, data and refinement.
void read_problem(Reader& reader, const Catalogue& catalogue, Settings& settings);

/// A point of the domain, its boundary included.
Point point_in(const Domain& domain, const Entry& entry, std::span<const double> coordinates);

/// Fails unless a name that a user chose is safe in file names, CSV and XML.
void require_plain_name(const Entry& entry, const std::string& name);

}  // namespace tacet
