# The targets that both an installed Trestle and its source tree give:
#
#   trestle::trestle  the library: shared, or static if TRESTLE_STATIC is on
#   trestle::fortran  the Fortran module, if Fortran is enabled
#   trestle::lbfgsb   L-BFGS-B's setulb, likewise
#   trestle::minpack  MINPACK's lmder1, lmdif1, hybrj1 and hybrd1, likewise

set(TRESTLE_ARCHIVE libtrestle.a)
set(TRESTLE_IMPORT_LIBRARY "")
set(TRESTLE_SYSTEM_LIBRARIES m pthread ${CMAKE_DL_LIBS})
if(WIN32)
  set(TRESTLE_SONAME trestle.dll)
  set(TRESTLE_SYSTEM_LIBRARIES kernel32 ntdll userenv ws2_32 dbghelp)
  if(MINGW)
    set(TRESTLE_IMPORT_LIBRARY libtrestle.dll.a)
  else()
    set(TRESTLE_ARCHIVE trestle.lib)
    set(TRESTLE_IMPORT_LIBRARY trestle.dll.lib)
  endif()
elseif(APPLE)
  set(TRESTLE_SONAME libtrestle.0.dylib)
else()
  set(TRESTLE_SONAME libtrestle.so.0)
endif()

# A compiled module suits one compiler only, so the user's build compiles the source.
function(trestle_add_fortran_target name source dependency)
  set(modules "${CMAKE_CURRENT_BINARY_DIR}/trestle-modules")
  add_library(trestle_${name} STATIC EXCLUDE_FROM_ALL "${source}")
  set_target_properties(trestle_${name} PROPERTIES Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
  target_include_directories(trestle_${name} PUBLIC "${modules}")
  target_link_libraries(trestle_${name} PUBLIC ${dependency})
  add_library(trestle::${name} ALIAS trestle_${name})
endfunction()

function(trestle_add_targets library_dir dll_dir include_dir)
  if(NOT TARGET trestle::trestle)
    if(TRESTLE_STATIC)
      add_library(trestle::trestle STATIC IMPORTED GLOBAL)
      set_target_properties(trestle::trestle PROPERTIES IMPORTED_LOCATION "${library_dir}/${TRESTLE_ARCHIVE}")
      target_link_libraries(trestle::trestle INTERFACE ${TRESTLE_SYSTEM_LIBRARIES})
    elseif(WIN32)
      add_library(trestle::trestle SHARED IMPORTED GLOBAL)
      set_target_properties(trestle::trestle PROPERTIES
        IMPORTED_LOCATION "${dll_dir}/${TRESTLE_SONAME}" IMPORTED_IMPLIB "${library_dir}/${TRESTLE_IMPORT_LIBRARY}")
    else()
      add_library(trestle::trestle SHARED IMPORTED GLOBAL)
      set_target_properties(trestle::trestle PROPERTIES
        IMPORTED_LOCATION "${library_dir}/${TRESTLE_SONAME}" IMPORTED_SONAME ${TRESTLE_SONAME})
    endif()
    target_include_directories(trestle::trestle INTERFACE "${include_dir}")
  endif()
  if(CMAKE_Fortran_COMPILER_LOADED AND NOT TARGET trestle::fortran)
    trestle_add_fortran_target(fortran "${include_dir}/trestle.f90" trestle::trestle)
    trestle_add_fortran_target(lbfgsb "${include_dir}/trestle_lbfgsb.f90" trestle::fortran)
    trestle_add_fortran_target(minpack "${include_dir}/trestle_minpack.f90" trestle::fortran)
  endif()
endfunction()
