# The kernels for devices are compiled in as text. Without OpenCL, a build finds no device.

option(TACET_OPENCL "Run tasks on OpenCL devices, if the headers are there and StarPU has OpenCL" ON)
if(TACET_OPENCL)
  include(CheckSymbolExists)
  find_package(OpenCL 1.2)
  find_file(TACET_OPENCL_HPP CL/opencl.hpp HINTS ${OpenCL_INCLUDE_DIRS})
  set(CMAKE_REQUIRED_INCLUDES ${STARPU_INCLUDE_DIRS})
  check_symbol_exists(STARPU_USE_OPENCL starpu_config.h TACET_STARPU_HAS_OPENCL)
  unset(CMAKE_REQUIRED_INCLUDES)
  if(OpenCL_FOUND AND TACET_OPENCL_HPP AND TACET_STARPU_HAS_OPENCL)
    target_compile_definitions(tacet_internals INTERFACE TACET_HAS_OPENCL)
    target_link_libraries(tacet_internals INTERFACE OpenCL::OpenCL)
  endif()
endif()

tacet_embed(src/devices/kernels/*.cl generated/device_kernels.inc)
target_include_directories(tacet PRIVATE ${PROJECT_BINARY_DIR}/generated)
tacet_unit(devices devices src/devices) # apart from StarPU, which asks for an older OpenCL
