#include "io/output/compressed_array.hpp"

#include <zlib.h>

#include <algorithm>
#include <vector>

#include "parallel/team.hpp"

namespace tacet {

void write_compressed_array(std::ostream& out, std::uint64_t bytes,
                            const std::function<void(Block&)>& fill) {
  constexpr std::uint64_t block = 1 << 16;
  const std::uint64_t blocks = (bytes + block - 1) / block;
  const auto write = [&](const auto& values) {
    out.write(reinterpret_cast<const char*>(values.data()),
              static_cast<std::streamsize>(std::span(values).size_bytes()));
  };
  std::vector<std::uint64_t> table{blocks, block, bytes % block};
  const std::streampos start = out.tellp();
  write(std::vector<std::uint64_t>(table.size() + blocks));

  std::vector<std::vector<Bytef>> packed(std::size_t{16} * team::size());
  for (std::uint64_t done = 0; done < blocks && out; done += packed.size()) {
    packed.resize(std::min<std::uint64_t>(packed.size(), blocks - done));
    team::for_each(static_cast<int>(packed.size()), [&](int i) {
      const std::uint64_t first = (done + i) * block;
      std::vector<Bytef> plain(std::min(block, bytes - first));
      Block part(first, plain);
      fill(part);
      uLongf size = compressBound(plain.size());
      packed[i].resize(size);
      if (compress2(packed[i].data(), &size, plain.data(), plain.size(), Z_BEST_SPEED) != Z_OK)
        throw std::bad_alloc();
      packed[i].resize(size);
    });
    for (const std::vector<Bytef>& part : packed) {
      write(part);
      table.push_back(part.size());
    }
  }
  out.seekp(start);
  write(table);
  out.seekp(0, std::ios::end);
}

}  // namespace tacet
