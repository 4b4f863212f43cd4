  ! The library's version, and the names of the statuses.

  public :: trestle_version, trestle_status_name

  ! These are generic because gfortran confuses a procedure with a C function of the same name.
  interface trestle_version
    module procedure version_text
  end interface

  interface trestle_status_name
    module procedure status_text
  end interface

contains

  function version_text() result(version)
    character(:), allocatable :: version
    version = from_c(c_version())
  end function

  function status_text(status) result(name)
    integer, intent(in) :: status
    character(:), allocatable :: name
    name = from_c(c_status_name(int(status, c_int)))
  end function
