include(CheckCXXCompilerFlag)

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12)
  message(FATAL_ERROR "Tacet's vectors need GCC 12 or later, and this is ${CMAKE_CXX_COMPILER_VERSION}. "
                      "Name a newer one in CXX, or Clang 14 or later.")
endif()

# The kernels' headers are compiled with these wherever an equation is, so they are passed on to
# users of the library. No flag lets the compiler reorder or fuse arithmetic.
set(TACET_KERNEL_FLAGS -fno-math-errno -ffp-contract=off)
if(NOT TACET_PORTABLE)
  foreach(flag -march=native -mprefer-vector-width=512)
    string(MAKE_C_IDENTIFIER "TACET_HAS${flag}" supported)
    check_cxx_compiler_flag(${flag} ${supported})
    if(${supported})
      list(APPEND TACET_KERNEL_FLAGS ${flag})
    endif()
  endforeach()
endif()
if(NOT CMAKE_BUILD_TYPE)
  # A project that takes Tacet in and names no build type would get kernels fifty times too slow.
  list(APPEND TACET_KERNEL_FLAGS -O3)
endif()

target_compile_options(tacet_internals INTERFACE
  -Wall -Wextra -Wpedantic -Wno-psabi -fno-semantic-interposition -ftls-model=initial-exec
  $<$<BOOL:${TACET_WERROR}>:-Werror>)

# Nearly every translation unit parses these, so that is done once.
set(TACET_COMMON_HEADERS <algorithm> <cmath> <filesystem> <fstream> <functional> <map> <memory>
                         <mutex> <numeric> <optional> <set> <span> <vector> <fmt/format.h>)

if(TACET_QUICK)
  list(APPEND TACET_KERNEL_FLAGS -DTACET_QUICK)
endif()
if(TACET_SANITIZE)
  add_compile_options(-fsanitize=${TACET_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  if(TACET_SANITIZE MATCHES "address")
    # These check each use of a pointer, as AddressSanitizer does, and add half to the build's time.
    add_compile_options(-fno-sanitize=null,object-size,pointer-overflow,vptr,alignment)
  endif()
  add_link_options(-fsanitize=${TACET_SANITIZE})
  add_compile_definitions(TACET_SANITIZED _GLIBCXX_ASSERTIONS)
endif()
