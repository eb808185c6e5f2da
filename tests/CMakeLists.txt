find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB sources CONFIGURE_DEPENDS *.cpp combinations/*.cpp support/*.cpp)
foreach(package ${tacet_packages})
  file(GLOB of_package CONFIGURE_DEPENDS physics/${package}/*.cpp)
  list(APPEND sources ${of_package})
endforeach()
add_executable(tacet-tests ${sources})
target_include_directories(tacet-tests PRIVATE .)
target_link_libraries(tacet-tests PRIVATE tacet tacet_internals GTest::gmock_main)
set_target_properties(tacet-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
if(TACET_LARGE_UNITS)
  set_target_properties(tacet-tests PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
endif()
target_compile_options(tacet-tests PRIVATE -O0) # the time goes into the library, or into compiling
target_precompile_headers(tacet-tests PRIVATE ${TACET_COMMON_HEADERS} <gmock/gmock.h>)

# Suites named Long... take seconds or use high degrees. Quick builds run only the others.
set(properties TIMEOUT 600 ENVIRONMENT LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp)
gtest_discover_tests(tacet-tests TEST_FILTER -Long* DISCOVERY_MODE PRE_TEST
                     PROPERTIES LABELS fast ${properties})
gtest_discover_tests(tacet-tests TEST_FILTER Long* DISCOVERY_MODE PRE_TEST
                     PROPERTIES LABELS long ${properties})

# These drive the command as a user would, and read its files with the real readers. They need
# the system's Python, which has the system's VTK.
find_program(TACET_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME cli.${name} COMMAND ${TACET_PYTHON} -B -m pytest -q -p no:cacheprovider ${script})
  set_tests_properties(cli.${name} PROPERTIES LABELS cli TIMEOUT 900
                       ENVIRONMENT TACET_BUILD=${PROJECT_BINARY_DIR})
endforeach()
set_tests_properties(cli.test_smoke PROPERTIES LABELS fast)

# The how-to's examples are built by tests, against an installed copy. This is for the linter.
add_executable(shallow-water EXCLUDE_FROM_ALL ../apps/shallow-water/main.cpp)
target_link_libraries(shallow-water PRIVATE tacet tacet_internals)

foreach(policy home critical_path offload)
  add_library(${policy} MODULE EXCLUDE_FROM_ALL ../apps/scheduler/${policy}.cpp)
  target_link_libraries(${policy} PRIVATE tacet tacet_internals)
endforeach()

add_executable(tacet-fuzz EXCLUDE_FROM_ALL fuzz/case_reader.cpp)
target_link_libraries(tacet-fuzz PRIVATE tacet tacet_internals)
target_link_options(tacet-fuzz PRIVATE -fsanitize=fuzzer)
