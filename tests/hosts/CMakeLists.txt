# The C tests, against an installed Trestle, on any system and with any compiler.

cmake_minimum_required(VERSION 3.18)
project(c_tests LANGUAGES C)
find_package(trestle 0.1 REQUIRED)
enable_testing()

set(CMAKE_C_STANDARD 99)
get_filename_component(checkout ../.. ABSOLUTE)
file(GLOB sources "${checkout}/tests/c/*.c")
if(MSVC)
  # It uses POSIX threads.
  list(FILTER sources EXCLUDE REGEX "/hosts.c$")
endif()

# A program finds its DLLs beside it, with any generator.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}>")
if(WIN32 AND NOT TRESTLE_STATIC)
  get_target_property(dll trestle::trestle IMPORTED_LOCATION)
  configure_file("${dll}" . COPYONLY)
endif()
if(WIN32 AND CMAKE_CROSSCOMPILING)
  add_library(bcryptprimitives SHARED bcryptprimitives.c)
  set_target_properties(bcryptprimitives PROPERTIES PREFIX "")
endif()

foreach(source ${sources})
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE trestle::trestle)
  if(NOT MSVC)
    target_link_libraries(${name} PRIVATE m pthread $<$<BOOL:${MINGW}>:-static>)
  endif()
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY "${checkout}")
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "[0-9]+ passed, 0 failed")
endforeach()
