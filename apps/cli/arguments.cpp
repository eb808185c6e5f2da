#include <boost/program_options.hpp>
#include <cstdio>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/shipped_cases.hpp"
#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "physics/packages.hpp"

namespace tacet {
namespace {

namespace po = boost::program_options;

po::options_description describe(const Command& command) {
  po::options_description options("Options", 100, 60);
  options.add_options()("help,h", "show this text");
  for (const auto& [name, value, meaning] : command.options)
    options.add_options()(name, po::value<std::string>()->value_name(value), meaning);
  for (const auto& [option, key, value] : short_forms) {
    if (!command.takes_overrides) break;
    const std::string meaning =
        fmt::format("short for --{}={}", key, value != nullptr ? value : "on");
    if (value != nullptr) {
      options.add_options()(option, po::value<std::string>()->value_name(value), meaning.c_str());
    } else {
      options.add_options()(option, meaning.c_str());
    }
  }
  return options;
}

std::string help(const Command& command, const po::options_description& options) {
  std::ostringstream text;
  text << fmt::format("Usage: tacet {} {}\n\n{}\n\n", command.name, command.arguments,
                      command.details)
       << options;
  if (!command.takes_overrides) return text.str();
  text << "\nCASE is a file, or a name from `tacet list`. Any key of a case is an option too, as\n"
          "--section.key=value. An empty value takes a key out. Defaults are in parentheses.\n\n";
  for (const auto& [key, fallback, meaning] : keys_with(installed_packages())) {
    text << fmt::format("  {:<19} {}{}\n", key, meaning,
                        *fallback != '\0' ? fmt::format(" ({})", fallback) : "");
  }
  text
      << "\nThe equation and the case name the keys of [equation], [define], [initial], [exact], "
         "[inflow],\n"
         "[data], [material], [source.NAME] and [receivers]. `tacet init CASE` writes an example.\n"
         "[priority] gives kinds of task other priorities, as in --priority.predict=2.\n"
         "[policy] sets the parameters of a scheduler from a library.\n";
  return text.str();
}

/// Takes --section.key=value and --section.key value, whose names no list could hold.
std::vector<po::option> take_key(std::vector<std::string>& words) {
  const std::string word = words.front();
  const std::size_t sign = word.find('=');
  if (!word.starts_with("--") || word.find('.') >= sign) return {};
  const std::string key = word.substr(2, sign - 2);
  const bool separate = sign == std::string::npos;
  if (separate && (words.size() < 2 || words[1].starts_with("--")))
    throw InputError(fmt::format("command line: --{0} has no value. Write --{0}=VALUE.", key));
  const po::option option("set", {key + '=' + (separate ? words[1] : word.substr(sign + 1))});
  words.erase(words.begin(), words.begin() + (separate ? 2 : 1));
  return {option};
}

[[noreturn]] void refuse_option(const Command& command, const po::options_description& options,
                                const std::string& word) {
  const std::string typed = word.substr(0, word.find('='));
  std::vector<std::string> names;
  for (const auto& option : options.options()) names.push_back("--" + option->long_name());
  for (const KeyInfo& info : keys_with(installed_packages())) {
    const std::string key = info.key;
    if (command.takes_overrides && "--" + key.substr(key.find('.') + 1) == typed)
      names = {"--" + key};
  }
  throw InputError(fmt::format("command line: `tacet {}` has no option {}. {}", command.name,
                               in_quotes(typed), suggestion(typed, names)));
}

void take_option(const Command& command, const po::option& option, Invocation& invocation) {
  const std::string value = option.value.empty() ? "on" : option.value.front();
  if (option.string_key == "case") {
    if (!invocation.case_name.empty() || *command.arguments == '\0') {
      throw InputError(
          fmt::format("command line: {} is one word too many. Put a value with blanks in quotes, "
                      "as in --mesh.cells=\"9 9\".",
                      in_quotes(value)));
    }
    invocation.case_name = value;
    return;
  }
  if (option.string_key == "set") {
    if (!command.takes_overrides && !value.starts_with("run.scheduler_library="))
      throw InputError(
          fmt::format("command line: `tacet {}` takes no keys. Leave them out.", command.name));
    invocation.overrides.emplace_back(value.substr(0, value.find('=')),
                                      value.substr(value.find('=') + 1));
    return;
  }
  for (const ShortForm& form : short_forms) {
    if (split(form.option, ',')[0] != option.string_key) continue;
    invocation.overrides.emplace_back(form.key, value);
    return;
  }
  invocation.options[option.string_key].push_back(value);
}

}  // namespace

std::optional<Invocation> parse_arguments(const Command& command,
                                          const std::vector<std::string>& words) {
  const po::options_description visible = describe(command);
  po::options_description all;
  all.add(visible).add_options()("case", po::value<std::string>())("set", po::value<std::string>());
  Invocation invocation;
  try {
    const po::parsed_options parsed =
        po::command_line_parser(words)
            .options(all)
            .positional(po::positional_options_description().add("case", -1))
            .extra_style_parser(take_key)
            .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
            .run();
    for (const po::option& option : parsed.options) take_option(command, option, invocation);
  } catch (const po::unknown_option& error) {
    refuse_option(command, visible, error.get_option_name());
  } catch (const po::error& error) {
    throw InputError(
        fmt::format("command line: {}. See `tacet {} --help`.", error.what(), command.name));
  }
  if (!invocation.option("help")) return invocation;
  show(help(command, visible));
  return std::nullopt;
}

std::optional<std::string> Invocation::option(const std::string& name) const {
  const auto found = options.find(name);
  return found == options.end() ? std::nullopt : std::optional(found->second.back());
}

double Invocation::number(const std::string& name, double usual, double least, double most,
                          bool whole) const {
  const std::optional<std::string> text = option(name);
  const double value = text ? plain_number(*text).value_or(std::nan("")) : usual;
  if (least <= value && value <= most && (!whole || value == std::floor(value))) return value;
  Entry{"--" + name, *text, "command line"}.fail(
      fmt::format("give a {}number from {:g} to {:g}.", whole ? "whole " : "", least, most));
}

std::string Invocation::command_line() const {
  std::vector<std::string> quoted;
  std::ranges::transform(words, std::back_inserter(quoted), shell_word);
  return fmt::format("{}", fmt::join(quoted, " "));
}

std::vector<std::string> items_of(const std::string& option, const std::string& list) {
  std::vector<std::string> items = split_outside(list, ',');
  std::ranges::transform(items, items.begin(), trimmed);
  if (std::ranges::count(items, "") == 0) return items;
  throw InputError(
      fmt::format("command line: --{}: {} has an empty item. Separate the items by single commas.",
                  option, in_quotes(list)));
}

CaseFile Invocation::with_overrides(CaseFile file) const {
  for (const auto& [key, value] : overrides) file.set(key, value);
  return file;
}

CaseFile Invocation::load() const {
  if (case_name.empty()) {
    throw InputError(
        "command line: the case is missing. Give a file, or a name from `tacet list`.");
  }
  return with_overrides(load_case(case_name));
}

void show(const std::string& text) {
  if (!ranks::is_root()) return;
  std::fputs(printable(text, "\n").c_str(), stdout);
  std::fflush(stdout);
}

std::string shell_word(const std::string& word) {
  const char* plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:";
  if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) return word;
  if (!is_printable(word)) {
    std::string escaped = "$'";
    for (const unsigned char byte : word)
      escaped += std::isalnum(byte) != 0 ? std::string(1, static_cast<char>(byte))
                                         : fmt::format("\\x{:02x}", byte);
    return escaped + '\'';
  }
  return '\'' + replace_all(word, "'", "'\\''") + '\'';
}

}  // namespace tacet
