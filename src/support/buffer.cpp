#include "support/buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <new>

namespace tacet {
namespace {

constexpr std::size_t page = 4096;

/// A sweep streams through all of its data, which small pages make a walk through the TLB.
void prefer_huge_pages(double* data, std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  void* start = data;
  if (bytes >= huge_page && std::align(page, page, start, bytes) != nullptr)
    madvise(start, bytes / page * page, MADV_HUGEPAGE);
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

Buffer Buffer::reserved(std::size_t size) {
  const std::size_t bytes = size * sizeof(double);
  if (bytes < 4 * page) return Buffer(size);  // whole pages would save nothing
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  madvise(start, bytes, MADV_NOHUGEPAGE);
  Buffer buffer;
  buffer.data_ = {static_cast<double*>(start), Free{bytes}};
  buffer.size_ = size;
  return buffer;
}

void Buffer::Free::operator()(double* data) const {
  mapped_bytes > 0 ? static_cast<void>(munmap(data, mapped_bytes)) : std::free(data);
}

void Buffer::touch() {
  for (std::size_t i = 0; i < size(); i += page / sizeof(double))
    data()[i] = std::numeric_limits<double>::quiet_NaN();
}

}  // namespace tacet
