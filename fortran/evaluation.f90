  ! Reading and evaluating a problem.

contains

  subroutine get_bounds(self, lower, upper, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(out), optional :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    if (misfits_x(self, "lower", lower, stat)) return
    if (misfits_x(self, "upper", upper, stat)) return
    call finish(self, trestle_problem_get_bounds(self%ptr, address(lower), address(upper)), stat)
  end subroutine

  subroutine get_start(self, x, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(out) :: x(:)
    integer, intent(out), optional :: stat
    if (misfits_x(self, "x", x, stat)) return
    call finish(self, trestle_problem_get_start(self%ptr, address(x)), stat)
  end subroutine

  recursive subroutine evaluate(self, x, f, g, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:)
    real(c_double), target, intent(out), optional :: f
    real(c_double), contiguous, target, intent(out), optional :: g(:)
    integer, intent(out), optional :: stat
    if (misfits_x(self, "x", x, stat)) return
    if (misfits_x(self, "g", g, stat)) return
    call finish(self, trestle_problem_evaluate(self%ptr, address(x), address_of_real(f), address(g)), stat)
  end subroutine

  !> Gives the lower triangle in compressed columns.
  recursive subroutine evaluate_hessian(self, x, starts, rows, values, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:)
    integer, allocatable, intent(out) :: starts(:), rows(:)
    real(c_double), allocatable, intent(out) :: values(:)
    integer, intent(out), optional :: stat
    type(c_ptr), target :: at(3)
    integer(c_int) :: error
    if (misfits_x(self, "x", x, stat)) return
    error = trestle_problem_evaluate_hessian(self%ptr, address(x), c_loc(at(1)), c_loc(at(2)), c_loc(at(3)))
    call finish(self, error, stat)
    if (error == TRESTLE_OK) call copy_compressed(at, size(x), starts, rows, values)
  end subroutine

  !> Copies a matrix of `count` compressed rows or columns from the library's three arrays.
  subroutine copy_compressed(at, count, starts, within, values)
    type(c_ptr), intent(in) :: at(3)
    integer, intent(in) :: count
    integer, allocatable, intent(out) :: starts(:), within(:)
    real(c_double), allocatable, intent(out) :: values(:)
    integer(c_int64_t), pointer :: indices(:)
    call c_f_pointer(at(1), indices, [count + 1])
    starts = int(indices) + BASE
    call c_f_pointer(at(2), indices, [starts(size(starts)) - BASE])
    within = int(indices) + BASE
    allocate (values, source=view(at(3), wide(size(within))))
  end subroutine

  recursive subroutine evaluate_product(self, x, v, y, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:), v(:)
    real(c_double), contiguous, target, intent(out) :: y(:)
    integer, intent(out), optional :: stat
    if (misfits_x(self, "x", x, stat)) return
    if (misfits_x(self, "v", v, stat)) return
    if (misfits_x(self, "y", y, stat)) return
    call finish(self, trestle_problem_evaluate_product(self%ptr, address(x), address(v), address(y)), stat)
  end subroutine
