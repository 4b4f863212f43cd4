  ! The constraints and the residuals of a SIF problem.

contains

  integer function constraint_count(self)
    class(trestle_problem), intent(in) :: self
    constraint_count = int(trestle_problem_constraint_count(self%ptr))
  end function

  integer function residual_count(self)
    class(trestle_problem), intent(in) :: self
    residual_count = int(trestle_problem_residual_count(self%ptr))
  end function

  subroutine use_residuals(self, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(out), optional :: stat
    call finish(self, trestle_problem_use_residuals(self%ptr), stat)
  end subroutine

  subroutine get_constraints(self, lower, upper, multipliers, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(out) :: lower(:), upper(:), multipliers(:)
    integer, intent(out), optional :: stat
    if (misfits("lower", size(lower), self%constraint_count(), stat, self)) return
    if (misfits("upper", size(upper), self%constraint_count(), stat, self)) return
    if (misfits("multipliers", size(multipliers), self%constraint_count(), stat, self)) return
    call finish(self, trestle_problem_get_constraints(self%ptr, address(lower), address(upper), address(multipliers)), stat)
  end subroutine

  !> Gives the Jacobian too, in compressed rows, if its three arrays are present.
  subroutine evaluate_constraints(self, x, c, starts, columns, values, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:)
    real(c_double), contiguous, target, intent(out) :: c(:)
    integer, allocatable, intent(out), optional :: starts(:), columns(:)
    real(c_double), allocatable, intent(out), optional :: values(:)
    integer, intent(out), optional :: stat
    if (misfits("c", size(c), self%constraint_count(), stat, self)) return
    call evaluate_vector(self, trestle_problem_evaluate_constraints, x, c, starts, columns, values, stat)
  end subroutine

  !> Gives the Jacobian too, in compressed rows, if its three arrays are present.
  subroutine evaluate_residuals(self, x, r, starts, columns, values, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:)
    real(c_double), contiguous, target, intent(out) :: r(:)
    integer, allocatable, intent(out), optional :: starts(:), columns(:)
    real(c_double), allocatable, intent(out), optional :: values(:)
    integer, intent(out), optional :: stat
    if (misfits("r", size(r), self%residual_count(), stat, self)) return
    call evaluate_vector(self, trestle_problem_evaluate_residuals, x, r, starts, columns, values, stat)
  end subroutine

  subroutine evaluate_vector(self, evaluator, x, c, starts, columns, values, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_problem_evaluate_constraints) :: evaluator
    real(c_double), contiguous, target, intent(in) :: x(:)
    real(c_double), contiguous, target, intent(out) :: c(:)
    integer, allocatable, intent(out), optional :: starts(:), columns(:)
    real(c_double), allocatable, intent(out), optional :: values(:)
    integer, intent(out), optional :: stat
    type(c_ptr), target :: at(3)
    integer(c_int) :: error
    if (misfits_x(self, "x", x, stat)) return
    if (present(starts) .and. present(columns) .and. present(values)) then
      error = evaluator(self%ptr, address(x), address(c), c_loc(at(1)), c_loc(at(2)), c_loc(at(3)))
      if (error == TRESTLE_OK) call copy_compressed(at, size(c), starts, columns, values)
    else
      error = evaluator(self%ptr, address(x), address(c), c_null_ptr, c_null_ptr, c_null_ptr)
    end if
    call finish(self, error, stat)
  end subroutine

  !> Gives the lower triangle of the Hessian of sigma f + y'c, in compressed columns.
  subroutine evaluate_lagrangian_hessian(self, x, sigma, y, starts, rows, values, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:), y(:)
    real(c_double), intent(in) :: sigma
    integer, allocatable, intent(out) :: starts(:), rows(:)
    real(c_double), allocatable, intent(out) :: values(:)
    integer, intent(out), optional :: stat
    type(c_ptr), target :: at(3)
    integer(c_int) :: error
    if (misfits_x(self, "x", x, stat)) return
    if (misfits("y", size(y), self%constraint_count(), stat, self)) return
    error = trestle_problem_evaluate_lagrangian_hessian(self%ptr, address(x), sigma, address(y), &
                                                        c_loc(at(1)), c_loc(at(2)), c_loc(at(3)))
    call finish(self, error, stat)
    if (error == TRESTLE_OK) call copy_compressed(at, size(x), starts, rows, values)
  end subroutine
