  ! Errors. As with ALLOCATE, a failure sets `stat`, or stops the program if that is absent.

contains

  subroutine fail(error, cause, stat, self)
    integer, intent(in) :: error
    character(*), intent(in) :: cause
    integer, intent(out), optional :: stat
    class(handle), intent(inout), optional :: self
    if (.not. present(stat)) then
      write (error_unit, "(2a)") "trestle: ", cause
      flush (error_unit)
      error stop
    end if
    stat = error
    if (present(self)) self%cause = cause
  end subroutine

  !> Passes on the outcome of a C function.
  subroutine finish(self, error, stat)
    class(handle), intent(inout) :: self
    integer(c_int), intent(in) :: error
    integer, intent(out), optional :: stat
    if (present(stat)) stat = error
    if (error == TRESTLE_OK) return
    select type (self)
    class is (trestle_problem)
      call fail(int(error), from_c(trestle_problem_message(self%ptr)), stat, self)
    class is (trestle_solver)
      call fail(int(error), from_c(trestle_solver_message(self%ptr)), stat, self)
    class is (trestle_subproblem)
      call fail(int(error), from_c(trestle_subproblem_message(self%ptr)), stat, self)
    end select
  end subroutine

  !> C cannot see an array's length, so it is checked here. A negative `expected` comes from an
  !> invalid handle, which C will refuse.
  logical function misfits(name, length, expected, stat, self)
    character(*), intent(in) :: name
    integer, intent(in) :: length, expected
    integer, intent(out), optional :: stat
    class(handle), intent(inout), optional :: self
    character(100) :: cause
    misfits = length /= expected .and. expected >= 0
    if (.not. misfits) return
    write (cause, "(2a, i0, a, i0)") name, " has ", length, " entries, but should have ", expected
    call fail(TRESTLE_ERROR_ARGUMENT, trim(cause), stat, self)
  end function

  !> The same for an array, if present, with an entry for each variable.
  logical function misfits_x(self, name, array, stat)
    class(trestle_problem), intent(inout) :: self
    character(*), intent(in) :: name
    real(c_double), optional :: array(:)
    integer, intent(out), optional :: stat
    misfits_x = .false.
    if (present(array)) misfits_x = misfits(name, size(array), self%size(), stat, self)
  end function

  !> The same for the entries of compressed columns.
  logical function misfits_starts(name, length, starts, stat, self)
    character(*), intent(in) :: name
    integer, intent(in) :: length, starts(:)
    integer, intent(out), optional :: stat
    class(handle), intent(inout), optional :: self
    misfits_starts = misfits("starts", size(starts), max(size(starts), 1), stat, self)
    if (.not. misfits_starts) misfits_starts = misfits(name, length, starts(size(starts)) - BASE, stat, self)
  end function
