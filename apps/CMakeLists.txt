# The shipped cases are compiled in, so that they work from any folder.
tacet_embed(cases/*.ini shipped_cases.inc)
target_include_directories(tacet PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

add_executable(tacet_command main.cpp)
set_target_properties(tacet_command PROPERTIES OUTPUT_NAME tacet)
target_link_libraries(tacet_command PRIVATE tacet)

if(TACET_TESTS)
  find_package(benchmark REQUIRED)
  add_executable(tacet-bench bench/kernels.cpp bench/machine.cpp)
  target_link_libraries(tacet-bench PRIVATE tacet tacet_internals benchmark::benchmark_main)
endif()
