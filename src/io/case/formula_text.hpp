// The spelling of numbers, lists and formulas.
#pragma once

#include <functional>
#include <optional>
#include <set>

#include "io/case/case_file.hpp"

namespace tacet {

bool is_identifier(const std::string& word);

/// In lower case.
std::set<std::string> words_in(const std::string& text);

/// Whether a name occurs in a text as a whole word, in any letter case.
bool mentions(const std::string& text, const std::string& name);

/// Replaces a name wherever the text mentions it.
std::string replace_word(const std::string& text, const std::string& name, const std::string& by);

/// A finite number in C's notation, whatever the locale.
std::optional<double> plain_number(const std::string& text);

/// A formula in muParser's spelling, with each name replaced by what `rename` makes of it.
/// Refuses what muParser would silently take for something else.
std::string rewrite_formula(
    const Entry& formula,
    const std::function<std::string(const std::string& name, bool called)>& rename);

/// The items of "1 2", "1, 2", "(1, 2)" or "0 2 * pi".
std::vector<std::string> list_items(const Entry& list);

/// Splits at a character, but not within parentheses.
std::vector<std::string> split_outside(const std::string& text, char separator);

}  // namespace tacet
