!> The checks of the Fortran tests.
module checks
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
  integer, private :: passed = 0, failed = 0
contains
  subroutine check(holds, fact)
    logical, intent(in) :: holds
    character(*), intent(in) :: fact
    if (holds) then
      passed = passed + 1
    else
      failed = failed + 1
      print "(2a)", "failed: ", fact
    end if
  end subroutine

  logical function near(found, expected, tolerance)
    real(dp), intent(in) :: found(:), expected(:), tolerance
    near = size(found) == size(expected)
    if (near) near = all(abs(found - expected) <= tolerance)
  end function

  subroutine summarise()
    print "(i0, a, i0, a)", passed, " passed, ", failed, " failed"
    if (failed > 0) error stop
  end subroutine
end module
