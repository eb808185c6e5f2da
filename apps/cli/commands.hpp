#pragma once

#include "io/case/settings.hpp"

namespace tacet {

/// A command line, taken apart.
struct Invocation {
  std::vector<std::string> words;  ///< As they were typed, from the program's name on.
  std::string case_name;
  std::vector<std::pair<std::string, std::string>> overrides;
  std::map<std::string, std::vector<std::string>> options;  ///< Those of the command itself.
  Catalogue catalogue;

  [[nodiscard]] std::optional<std::string> option(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name, double usual, double least, double most,
                              bool whole = false) const;
  [[nodiscard]] std::string command_line() const;
  [[nodiscard]] CaseFile with_overrides(CaseFile file) const;
  [[nodiscard]] CaseFile load() const;
};

struct Command {
  struct Option {
    const char* name;
    const char* value;
    const char* meaning;
  };

  const char* name;
  const char* arguments;
  const char* summary;
  const char* details;
  bool takes_overrides;
  std::vector<Option> options;
  int (*run)(const Invocation&);
};

/// An option that stands for a key.
struct ShortForm {
  const char* option;  ///< With a letter after a comma, if it has one.
  const char* key;
  const char* value;  ///< Null for a switch.
};
inline constexpr auto short_forms =
    std::to_array<ShortForm>({{"engine", "run.engine", "NAME"},
                              {"scheduler", "run.scheduler", "NAME"},
                              {"workers", "run.workers", "N"},
                              {"degree", "scheme.degree", "P"},
                              {"output,o", "output.directory", "DIR"},
                              {"trace", "run.trace", nullptr}});

/// Both are made from the tables that --help prints.
std::string manual_page(const std::vector<Command>& commands);
std::string bash_completion(const std::vector<Command>& commands);

Command run_command();
Command compare_command();
Command replay_command();
Command metg_command();
Command converge_command();
Command check_command();
Command list_command();
Command init_command();

/// Takes the words after the command's name. Empty if they ask for help, which it then prints.
std::optional<Invocation> parse_arguments(const Command& command,
                                          const std::vector<std::string>& words);

/// Of an option whose value is a list.
std::vector<std::string> items_of(const std::string& option, const std::string& list);

/// The policies of StarPU and of the library in use, with their descriptions.
std::string scheduler_list(const Invocation& invocation);

/// Writes to stdout, once for all ranks.
void show(const std::string& text);

/// As a shell needs it.
std::string shell_word(const std::string& word);

}  // namespace tacet
