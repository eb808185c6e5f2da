#include "support/buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <new>

namespace tacet {
namespace {

constexpr std::size_t page = 4096;

/// A sweep streams through all of its data, which small pages make a walk through the TLB.
void prefer_huge_pages(double* data, std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  void* start = data;
  if (bytes >= huge_page && std::align(page, page, start, bytes) != nullptr) {
    madvise(start, bytes / page * page, MADV_HUGEPAGE);
  }
}

}  // namespace

Buffer::Buffer(std::size_t size) : size_(size) {
  if (size == 0) return;
  constexpr std::size_t line = 64;
  const std::size_t bytes = (size * sizeof(double) + line - 1) / line * line;
  data_.reset(static_cast<double*>(std::aligned_alloc(line, bytes)));
  if (!data_) throw std::bad_alloc();
  prefer_huge_pages(data(), bytes);
#ifdef TACET_SANITIZED
  std::fill_n(data(), size, std::numeric_limits<double>::quiet_NaN());
#endif
}

void Buffer::touch() {
  for (std::size_t i = 0; i < size(); i += page / sizeof(double))
    data()[i] = std::numeric_limits<double>::quiet_NaN();
}

}  // namespace tacet
