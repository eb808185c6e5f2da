#include "cli/shipped_cases.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>

#include "io/case/text.hpp"
#include "io/files.hpp"
#include "parallel/ranks.hpp"

namespace tacet {
namespace {

/// A name such as ".." would lead out of the folder out/.
std::string case_name_of(const Path& file) {
  const std::string stem = file.stem().string();
  return stem.find_first_not_of('.') == std::string::npos ? "case" : stem;
}

/// One byte more than a case may have, so that an endless file ends too.
std::string read_start_of(const Path& path) {
  errno = 0;
  std::ifstream file(path, std::ios::binary);
  std::string bytes(max_case_bytes + 1, '\0');
  file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (!file.is_open() || file.bad()) {
    throw InputError(fmt::format("cannot read {}: {}. Check its permissions.", path.string(),
                                 std::strerror(errno)));
  }
  bytes.resize(file.gcount());
  return bytes;
}

}  // namespace

std::span<const ShippedCase> shipped_cases() {
  static constexpr auto cases = std::to_array<ShippedCase>({
#include "shipped_cases.inc"
  });
  return cases;
}

const ShippedCase* find_shipped_case(const std::string& name) {
  for (const ShippedCase& shipped : shipped_cases()) {
    if (shipped.name == lower_case(name)) return &shipped;
  }
  return nullptr;
}

std::string suggest_shipped_case(const std::string& name) {
  std::vector<std::string> names;
  for (const ShippedCase& shipped : shipped_cases()) names.emplace_back(shipped.name);
  return suggestion(Path(name).stem().string(), names) + " `tacet list` shows the shipped cases.";
}

CaseFile load_case(const std::string& file_or_name) {
  Message message;
  ranks::on_root([&] {
    std::error_code ignored;
    const auto status = std::filesystem::status(file_or_name, ignored);
    const bool is_file = std::filesystem::exists(status) && !std::filesystem::is_directory(status);
    const ShippedCase* shipped = find_shipped_case(file_or_name);
    if (!is_file && shipped == nullptr) {
      throw InputError(fmt::format("'{}' is {}, and no shipped case. {}", file_or_name,
                                   std::filesystem::exists(status) ? "a folder" : "no file",
                                   suggest_shipped_case(file_or_name)));
    }
    message.put_sized(is_file ? read_start_of(file_or_name) : std::string(shipped->text));
    message.put_sized(is_file ? case_name_of(file_or_name) : std::string(shipped->name));
  });
  message = ranks::broadcast(std::move(message));
  const auto bytes = message.take_sized<std::string>();
  return {bytes, file_or_name, message.take_sized<std::string>()};
}

}  // namespace tacet
