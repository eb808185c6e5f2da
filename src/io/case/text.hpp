// Text as people really save and type it.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tacet {

/// UTF-8 with \n line ends, from UTF-8, UTF-16 or UTF-32 with or without a mark, or Windows-1252.
/// Throws an `InputError` that starts with `name` for anything that is not text.
std::string decode_text(std::string_view bytes, const std::string& name);

/// Replaces what word processors put in place of blanks and quotes, and of signs.
std::string plain_spacing(std::string text);
std::string plain_signs(std::string text);

bool is_utf8(std::string_view text);

std::string trimmed(std::string_view text);
std::string lower_case(std::string text);
std::string replace_all(std::string text, std::string_view from, std::string_view to);
std::vector<std::string> split(std::string_view text, char separator);

/// In quotes, shortened, and without control characters: fit for a message.
std::string in_quotes(std::string_view text);

/// "Did you mean 'x'?" if one of the names is close, and all of them if they are few.
std::string suggestion(const std::string& wrong, std::span<const std::string> names);

/// "1 rank", "2 ranks".
std::string counted(long number, const std::string& noun);

}  // namespace tacet
