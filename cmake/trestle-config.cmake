# For find_package(trestle). Paths are relative to this file, so the installation may be moved.

include("${CMAKE_CURRENT_LIST_DIR}/trestle-targets.cmake")
get_filename_component(trestle_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
trestle_add_targets("${trestle_PREFIX}/lib" "${trestle_PREFIX}/bin" "${trestle_PREFIX}/include")
