#include "io/case/formula_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/case/formula.hpp"
#include "io/case/text.hpp"

namespace tacet {
namespace {

bool is_digit(char c) { return '0' <= c && c <= '9'; }
bool is_letter(char c) { return ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z') || c == '_'; }
bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

/// Reads a string in which every place beyond the end is 0.
struct Scanner {
  std::string text;
  std::size_t at = 0;

  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at + ahead < text.size() ? text[at + ahead] : '\0';
  }

  template <class Accept>
  std::string take_while(Accept accept) {
    const std::size_t first = at;
    while (at < text.size() && accept(text[at])) ++at;
    return text.substr(first, at - first);
  }

  /// With Fortran's 1d-3 as 1e-3.
  std::string take_number() {
    std::string number = take_while([](char c) { return is_digit(c) || c == '.'; });
    const bool has_sign = is_one_of(peek(1), "+-");
    if (!is_one_of(peek(), "eEdD") || !is_digit(peek(has_sign ? 2 : 1))) return number;
    number += 'e';
    if (has_sign) number += peek(1);
    at += has_sign ? 2 : 1;
    return number + take_while(is_digit);
  }
};

[[noreturn]] void refuse_comma(const Entry& entry) {
  entry.fail(
      fmt::format("{} seems to have a decimal comma. Write decimals with a point, and no commas "
                  "within a number.",
                  in_quotes(entry.value)));
}

/// `and` and `or` are operators only after a value, so a case may still define these names.
const char* joint_named(const std::string& name, const std::string& before) {
  const std::size_t last = before.find_last_not_of(' ');
  if (last == std::string::npos || is_one_of(before[last], "+-*/^(&|?:,<>=")) return nullptr;
  if (lower_case(name) == "and") return "&&";
  return lower_case(name) == "or" ? "||" : nullptr;
}

std::string without_brackets(const std::string& text) {
  std::string round = replace_all(replace_all(text, "[", "("), "]", ")");
  int depth = 0;
  for (std::size_t i = 0; i + 1 < round.size(); ++i) {
    depth += static_cast<int>(round[i] == '(') - static_cast<int>(round[i] == ')');
    if (depth == 0) return round;
  }
  return round.size() > 2 && round.back() == ')' ? round.substr(1, round.size() - 2) : round;
}

/// Blanks separate items, except round an operator. A sign that clings to a value starts an item.
std::vector<std::string> split_at_blanks(const std::string& text) {
  std::vector<std::string> items;
  for (const std::string& word : split_outside(text, ' ')) {
    if (word.empty()) continue;
    const bool continues =
        !items.empty() && (is_one_of(items.back().back(), "+-*/^") || is_one_of(word[0], "*/^") ||
                           word == "+" || word == "-");
    continues ? static_cast<void>(items.back() += word) : items.push_back(word);
  }
  return items;
}

}  // namespace

std::vector<std::string> split_outside(const std::string& text, char separator) {
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char c : text) {
    depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
    c == separator&& depth == 0 ? static_cast<void>(parts.emplace_back())
                                : parts.back().push_back(c);
  }
  return parts;
}

bool is_identifier(const std::string& word) {
  return !word.empty() && is_letter(word[0]) &&
         std::ranges::all_of(word, [](char c) { return is_letter(c) || is_digit(c); });
}

std::set<std::string> words_in(const std::string& text) {
  std::string words = lower_case(text);
  std::ranges::replace_if(
      words, [](char c) { return !is_letter(c) && !is_digit(c); }, ' ');
  const std::vector<std::string> all = split(words, ' ');
  return {all.begin(), all.end()};
}

bool mentions(const std::string& text, const std::string& name) {
  return words_in(text).contains(lower_case(name));
}

std::string replace_word(const std::string& text, const std::string& name, const std::string& by) {
  const auto ends_word = [](char c) { return !is_letter(c) && !is_digit(c); };
  std::string result;
  for (auto start = text.begin(); start != text.end();) {
    const std::string word(start, std::max(start + 1, std::find_if(start, text.end(), ends_word)));
    result += lower_case(word) == lower_case(name) ? by : word;
    start += std::ssize(word);
  }
  return result;
}

std::optional<double> plain_number(const std::string& text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  return stop == end && error == std::errc{} && std::isfinite(value) ? std::optional(value)
                                                                     : std::nullopt;
}

std::string rewrite_formula(const Entry& formula,
                            const std::function<std::string(const std::string&, bool)>& rename) {
  if (formula.value.size() > max_formula_length) {
    formula.fail("a formula may have at most 4000 characters. Move parts of it into [define].");
  }
  Scanner scanner{plain_signs(formula.value)};
  if (split_outside(scanner.text, ',').size() > 1) refuse_comma(formula);
  std::string result;
  std::vector<bool> compared{
      false};  // for each open parenthesis, since the last && || ? : or comma
  while (scanner.at < scanner.text.size()) {
    const char c = scanner.peek();
    if (is_letter(c)) {
      const std::string name =
          scanner.take_while([](char d) { return is_letter(d) || is_digit(d); });
      scanner.take_while([](char d) { return d == ' '; });
      const bool called = scanner.peek() == '(';
      const char* joint = joint_named(name, result);
      if (joint != nullptr) compared.back() = false;
      result += joint != nullptr ? joint : ' ' + rename(name, called) + (called ? "" : " ");
    } else if (is_digit(c) || c == '.') {
      result += scanner.take_number();
    } else if (is_one_of(c, "<>=!")) {
      const std::string sign = scanner.take_while([](char d) { return is_one_of(d, "<>=!"); });
      if (sign != "<" && sign != ">" && sign != "<=" && sign != ">=" && sign != "==" &&
          sign != "!=") {
        formula.fail(
            fmt::format("{} is no comparison. Write == for 'is equal to', or one of != < <= > >=.",
                        in_quotes(sign)));
      }
      if (compared.back())
        formula.fail("a < b < c would compare a truth value with c. Write a < b && b < c.");
      compared.back() = true;
      result += sign;
    } else if (is_one_of(c, " +-*/^()&|?:,")) {
      if (c == '(') compared.push_back(false);
      if (c == ')' && compared.size() > 1) compared.pop_back();
      if (is_one_of(c, "&|?:,")) compared.back() = false;
      result += scanner.text[scanner.at++];
    } else {
      formula.fail(
          fmt::format("cannot read the formula from {} on. Remove or replace that character.",
                      in_quotes(scanner.text.substr(scanner.at))));
    }
  }
  return result;
}

std::vector<std::string> list_items(const Entry& list) {
  if (list.value.size() > max_formula_length) list.fail("a list may have at most 4000 characters.");
  const std::string text = without_brackets(plain_signs(list.value));
  std::vector<std::string> items;
  bool has_blanks_between = false;
  for (const std::string& group : split_outside(text, ',')) {
    const std::vector<std::string> words = split_at_blanks(group);
    has_blanks_between = has_blanks_between || words.size() > 1;
    items.insert(items.end(), words.begin(), words.end());
  }
  for (std::size_t i = 1; has_blanks_between && i + 1 < text.size(); ++i) {
    const bool outside = std::count(&text[0], &text[i], '(') == std::count(&text[0], &text[i], ')');
    if (text[i] == ',' && outside && is_digit(text[i - 1]) && is_digit(text[i + 1]))
      refuse_comma(list);
  }
  return items;
}

}  // namespace tacet
