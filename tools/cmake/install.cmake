# The command with its help, the CMake and Python packages, and the Debian package that holds them.

include(CMakePackageConfigHelpers)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
# Only the command looks in lib/tacet. A program with its own equation needs the vectors that it was
# compiled for.
set_target_properties(tacet_command PROPERTIES
                      INSTALL_RPATH "$ORIGIN/${bin_to_lib}/tacet;$ORIGIN/${bin_to_lib}")
set_target_properties(tacet PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS tacet_command)
install(TARGETS tacet EXPORT TacetTargets)
install(DIRECTORY include/tacet ${PROJECT_BINARY_DIR}/include/tacet TYPE INCLUDE)
install(DIRECTORY docs apps/cases DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/tacet)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/tacet)

if(PROJECT_IS_TOP_LEVEL)
  add_custom_command(OUTPUT tacet.1 tacet.bash DEPENDS tacet_command tacet
                     COMMAND tacet_command --man-page > tacet.1
                     COMMAND tacet_command --bash-completion > tacet.bash)
  if(NOT TACET_SANITIZE)
    add_custom_target(tacet_shell_help ALL DEPENDS tacet.1 tacet.bash)
  endif()
  install(FILES ${PROJECT_BINARY_DIR}/tacet.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 OPTIONAL)
  install(FILES ${PROJECT_BINARY_DIR}/tacet.bash RENAME tacet OPTIONAL
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

# Debian's Python looks in dist-packages under /usr and /usr/local, and in site-packages elsewhere.
find_program(TACET_PYTHON python3 HINTS /usr/bin)
if(TACET_PYTHON)
  execute_process(COMMAND ${TACET_PYTHON} -c "import sys; print(*sys.version_info[:2], sep='.')"
                  OUTPUT_VARIABLE python_version OUTPUT_STRIP_TRAILING_WHITESPACE)
  install(CODE "
    set(site site)
    if(CMAKE_INSTALL_PREFIX MATCHES \"/usr(/local)?/?$\" AND EXISTS /etc/debian_version)
      set(site dist)
    endif()
    file(INSTALL \"${PROJECT_SOURCE_DIR}/python/tacet\"
         DESTINATION \"\${CMAKE_INSTALL_PREFIX}/lib/python${python_version}/\${site}-packages\"
         PATTERN __pycache__ EXCLUDE)")
endif()

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/Tacet)
install(EXPORT TacetTargets NAMESPACE Tacet:: FILE TacetConfig.cmake DESTINATION ${package_directory})
write_basic_package_version_file(TacetConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/TacetConfigVersion.cmake DESTINATION ${package_directory})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME tacet)
  set(CPACK_PACKAGE_CONTACT "The Tacet maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libxsimd-dev, fonts-dejavu-core")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "openmpi-bin, python3-numpy, python3-meshio")
  if(TACET_PORTABLE AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    configure_file(tools/cmake/wider_vectors.cmake.in wider_vectors.cmake @ONLY)
    set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_BINARY_DIR}/wider_vectors.cmake)
  endif()
  include(CPack)
endif()
