// Tacet converts no units. One that a file states may not be that of the case, and gets a warning.
#pragma once

#include <string>

namespace tacet {

class Reader;
struct Entry;

/// The first word of a text that names a multiple of an SI unit or a foreign one, such as km, GPa
/// or ft. Empty if there is none.
std::string scaled_unit_in(const std::string& text);

/// `stated` is such as "depth in km". If it is empty, there is nothing to warn of.
void doubt_units(Reader& reader, const Entry& file, const std::string& stated);

}  // namespace tacet
