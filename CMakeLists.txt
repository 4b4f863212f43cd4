# For add_subdirectory and FetchContent, and for installing with CMake. Cargo does the building.

cmake_minimum_required(VERSION 3.18)
project(trestle LANGUAGES NONE)
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  # The compiler tells which of Rust's targets is wanted.
  enable_language(C)
endif()

# Cargo's own choice may not suit the compiler: on Windows it is usually MSVC's, even beside MinGW.
set(target "")
if(WIN32)
  set(target x86_64-pc-windows-msvc)
  if(MINGW)
    set(target x86_64-pc-windows-gnu)
  endif()
  if(CMAKE_SIZEOF_VOID_P EQUAL 4)
    string(REPLACE x86_64 i686 target ${target})
  endif()
elseif(APPLE AND CMAKE_OSX_ARCHITECTURES MATCHES "^(arm64|x86_64)$")
  string(REPLACE arm64 aarch64 target "${CMAKE_OSX_ARCHITECTURES}-apple-darwin")
endif()
set(TRESTLE_CARGO_TARGET "${target}" CACHE STRING "The target that Cargo builds for, or empty for its default")
set(TRESTLE_PROFILE release CACHE STRING "The Cargo profile: release or dev")
find_program(TRESTLE_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin" REQUIRED)

set(cargo_dir "${PROJECT_BINARY_DIR}/cargo")
if(DEFINED ENV{CARGO_TARGET_DIR})
  file(TO_CMAKE_PATH "$ENV{CARGO_TARGET_DIR}" cargo_dir)
endif()
set(cargo_arguments --locked --lib --profile ${TRESTLE_PROFILE} --target-dir "${cargo_dir}")
if(TRESTLE_CARGO_TARGET)
  list(APPEND cargo_arguments --target ${TRESTLE_CARGO_TARGET})
endif()
string(REGEX REPLACE "^dev$" debug profile_dir "${TRESTLE_PROFILE}")
set(built "${cargo_dir}/${TRESTLE_CARGO_TARGET}/${profile_dir}")

include(cmake/trestle-targets.cmake)
set(here "${PROJECT_BINARY_DIR}")
trestle_add_targets("${here}" "${here}" "${PROJECT_SOURCE_DIR}/include")

string(REPLACE ".0" "" unversioned ${TRESTLE_SONAME})
set(copy "${CMAKE_COMMAND}" -E copy_if_different)
set(copy_static ${copy})
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_HOST_UNIX)
  set(copy_static "${CMAKE_COMMAND}" -E env "LD=${CMAKE_LINKER}" "OBJCOPY=${CMAKE_OBJCOPY}" "AR=${CMAKE_AR}"
    sh "${PROJECT_SOURCE_DIR}/scripts/seal.sh")
endif()
set(copy_import "")
set(import "")
if(TRESTLE_IMPORT_LIBRARY)
  set(import "${here}/${TRESTLE_IMPORT_LIBRARY}")
  set(copy_import COMMAND ${copy} "${built}/${TRESTLE_IMPORT_LIBRARY}" "${import}")
endif()

# It always runs, since Cargo decides what is out of date.
add_custom_target(trestle_cargo
  COMMAND "${TRESTLE_CARGO}" build ${cargo_arguments}
  COMMAND ${copy} "${built}/${unversioned}" "${here}/${TRESTLE_SONAME}"
  COMMAND ${copy_static} "${built}/${TRESTLE_ARCHIVE}" "${here}/${TRESTLE_ARCHIVE}"
  ${copy_import}
  BYPRODUCTS "${here}/${TRESTLE_SONAME}" "${here}/${TRESTLE_ARCHIVE}" ${import}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)
add_dependencies(trestle::trestle trestle_cargo)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  include(cmake/install/rules.cmake)
endif()
