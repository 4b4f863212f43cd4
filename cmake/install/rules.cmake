# Installs what `make install` does, on Windows and macOS too. CMakeLists.txt has named the files.

add_custom_target(trestle_libraries ALL)
add_dependencies(trestle_libraries trestle_cargo)

file(STRINGS "${PROJECT_SOURCE_DIR}/Cargo.toml" VERSION REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9][^\"]*" VERSION "${VERSION}")
configure_file(cmake/trestle-config-version.cmake.in trestle-config-version.cmake @ONLY)

list(TRANSFORM TRESTLE_SYSTEM_LIBRARIES PREPEND -l OUTPUT_VARIABLE SYSTEM_LIBRARIES)
list(JOIN SYSTEM_LIBRARIES " " SYSTEM_LIBRARIES)
set(LIBRARIES "-L\${libdir} -ltrestle")
configure_file(cmake/trestle.pc.in trestle.pc @ONLY)
set(LIBRARIES "\${libdir}/${TRESTLE_ARCHIVE} ${SYSTEM_LIBRARIES}")
configure_file(cmake/trestle.pc.in trestle-static.pc @ONLY)

install(DIRECTORY include/ DESTINATION include)
install(FILES "${here}/${TRESTLE_ARCHIVE}" ${import} DESTINATION lib)
if(WIN32)
  install(PROGRAMS "${here}/${TRESTLE_SONAME}" DESTINATION bin)
else()
  file(CREATE_LINK ${TRESTLE_SONAME} "${here}/${unversioned}" SYMBOLIC)
  install(PROGRAMS "${here}/${TRESTLE_SONAME}" "${here}/${unversioned}" DESTINATION lib)
endif()
install(FILES cmake/trestle-config.cmake cmake/trestle-targets.cmake "${here}/trestle-config-version.cmake"
  DESTINATION lib/cmake/trestle)
if(NOT MSVC)
  install(FILES "${here}/trestle.pc" "${here}/trestle-static.pc" DESTINATION lib/pkgconfig)
endif()
