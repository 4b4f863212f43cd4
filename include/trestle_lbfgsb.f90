! L-BFGS-B 3.0's entry point, SETULB, on top of Trestle. MIT OR Apache-2.0.
!
! Compile this file after trestle.f90, and link both with Trestle in place of L-BFGS-B.
! docs/fortran.md lists what is the same and what is not.

!> External, since its callers declare no interface. It leaves iwa and csave alone.
subroutine setulb(n, m, x, l, u, nbd, f, g, factr, pgtol, wa, iwa, task, iprint, csave, lsave, isave, dsave)
  use, intrinsic :: iso_c_binding, only: c_char, c_int64_t, c_loc
  use trestle_c, only: trestle_setulb
  implicit none
  integer :: n, m, nbd(n), iwa(*), iprint, isave(44)
  double precision, target :: x(*), l(*), u(*), f, g(*), wa(*), dsave(29)
  double precision :: factr, pgtol
  character(60) :: task, csave
  logical :: lsave(4)
  integer, parameter :: ITERATION = 30, EVALUATIONS = 34, PROJECTED_GRADIENT = 13
  integer(c_int64_t), allocatable, target :: wide_nbd(:), wide_isave(:)
  character(kind=c_char), allocatable, target :: letters(:)

  if (task == "START") lsave(:3) = [is_outside(), any(nbd /= 0), all(nbd == 2)]
  allocate (wide_nbd(max(n, 1)))
  wide_nbd(:n) = nbd
  wide_isave = isave
  letters = transfer(task, [" "])
  call trestle_setulb(int(n, c_int64_t), int(m, c_int64_t), c_loc(x), c_loc(l), c_loc(u), c_loc(wide_nbd), c_loc(f), &
      c_loc(g), factr, pgtol, c_loc(wa), c_loc(letters), c_loc(wide_isave), c_loc(dsave))
  isave = int(wide_isave)
  task = transfer(letters, task)

  if (iprint < 0 .or. task(1:2) == "FG") return
  if (task /= "NEW_X") then
    if (task(1:5) /= "ERROR") call show()
    print "(a)", trim(task)
  else if (iprint > 0) then
    if (mod(isave(ITERATION), iprint) == 0) call show()
  end if

contains

  !> It reads only the bounds that nbd gives.
  logical function is_outside()
    integer :: i
    is_outside = .false.
    do i = 1, n
      if (nbd(i) == 1 .or. nbd(i) == 2) is_outside = is_outside .or. x(i) < l(i)
      if (nbd(i) == 2 .or. nbd(i) == 3) is_outside = is_outside .or. x(i) > u(i)
    end do
  end function

  subroutine show()
    print "(a, i6, a, i6, a, es20.12, a, es10.3)", "iteration", isave(ITERATION), "  evaluations", isave(EVALUATIONS), &
        "  f", f, "  projected gradient", dsave(PROJECTED_GRADIENT)
  end subroutine
end subroutine
