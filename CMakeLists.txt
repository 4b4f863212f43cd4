# For add_subdirectory and FetchContent. Cargo does the building; `make install` installs.

cmake_minimum_required(VERSION 3.18)
project(trestle LANGUAGES NONE)

set(TRESTLE_PROFILE release CACHE STRING "The Cargo profile: release or dev")
find_program(TRESTLE_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)

set(cargo_dir "${PROJECT_BINARY_DIR}/cargo")
if(DEFINED ENV{CARGO_TARGET_DIR})
  set(cargo_dir "$ENV{CARGO_TARGET_DIR}")
endif()
string(REGEX REPLACE "^dev$" debug profile_dir "${TRESTLE_PROFILE}")

include(cmake/trestle-targets.cmake)
trestle_add_targets("${PROJECT_BINARY_DIR}" "${PROJECT_SOURCE_DIR}/include")
get_target_property(library trestle::trestle IMPORTED_LOCATION)
if(TRESTLE_STATIC)
  set(built libtrestle.a)
else()
  string(REPLACE ".0" "" built ${TRESTLE_SONAME})
endif()

# It always runs, since Cargo decides what is out of date.
add_custom_target(trestle_cargo
  COMMAND "${TRESTLE_CARGO}" build --locked --lib --profile ${TRESTLE_PROFILE} --target-dir "${cargo_dir}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${cargo_dir}/${profile_dir}/${built}" "${library}"
  BYPRODUCTS "${library}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)
add_dependencies(trestle::trestle trestle_cargo)
