# A user's project, which gets Trestle in each of the three ways.

cmake_minimum_required(VERSION 3.18)
project(client LANGUAGES C Fortran)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(trestle GIT_REPOSITORY "${GIT_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(trestle)
elseif(SUBDIRECTORY)
  add_subdirectory("${SUBDIRECTORY}" trestle)
else()
  find_package(trestle 0.1 REQUIRED)
endif()

add_executable(from_c torsion.c)
target_link_libraries(from_c PRIVATE trestle::trestle m)
add_executable(from_fortran torsion.f90)
target_link_libraries(from_fortran PRIVATE trestle::fortran)
add_executable(from_lbfgsb driver.f90)
target_link_libraries(from_lbfgsb PRIVATE trestle::lbfgsb)
add_executable(from_minpack minpack_driver.f90)
target_link_libraries(from_minpack PRIVATE trestle::minpack)
