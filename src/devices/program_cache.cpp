#include "devices/program_cache.hpp"

#include <unistd.h>

#include <fstream>

#include "parallel/topology.hpp"
#include "parallel/variables.hpp"
#include "support/hash.hpp"

namespace tacet {
namespace {

std::string fingerprint_of(std::string_view text) {
  Hash hash;
  for (const char letter : text) hash.add(static_cast<unsigned char>(letter));
  return fmt::format("{:016x}", hash.value());
}

/// It appears whole or not at all, as other ranks may do the same.
bool write_at_once(const std::string& file, const std::string& text) {
  std::error_code error;
  std::filesystem::create_directories(std::filesystem::path(file).parent_path(), error);
  const std::string draft = fmt::format("{}.{}.{}", file, host_name(), getpid());
  const bool is_written =
      static_cast<bool>(std::ofstream(draft, std::ios::binary) << text << std::flush);
  if (is_written) std::filesystem::rename(draft, file, error);
  const bool has_failed = !is_written || error;
  std::filesystem::remove(draft, error);
  return !has_failed;
}

}  // namespace

ProgramCache::ProgramCache(const std::string& device, const std::string& source) : source_(source) {
  if (const auto folder = cache_folder())
    stem_ = *folder / "kernels" / fingerprint_of(device + source);
}

std::vector<unsigned char> ProgramCache::binary() const {
  if (stem_.empty()) return {};
  std::ifstream file(stem_.string() + ".bin", std::ios::binary);
  std::string fingerprint;
  std::getline(file, fingerprint);
  const std::string rest(std::istreambuf_iterator<char>(file), {});
  if (fingerprint != fingerprint_of(rest)) return {};
  return {rest.begin(), rest.end()};
}

void ProgramCache::keep(const std::vector<unsigned char>& binary) const {
  const std::string text(binary.begin(), binary.end());
  if (!keep_source().empty())
    write_at_once(stem_.string() + ".bin", fingerprint_of(text) + '\n' + text);
}

std::string ProgramCache::keep_source() const {
  const std::string file = stem_.string() + ".cl";
  return !stem_.empty() && write_at_once(file, source_) ? " in " + file : "";
}

}  // namespace tacet
