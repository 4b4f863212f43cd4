  ! Reverse communication.

contains

  subroutine start(self, problem, x, stat)
    class(trestle_solver), intent(inout) :: self
    type(trestle_problem), intent(in) :: problem
    real(c_double), contiguous, target, intent(in) :: x(:)
    integer, intent(out), optional :: stat
    if (misfits("x", size(x), problem%size(), stat, self)) return
    self%m = problem%m
    self%constraints = problem%constraints
    call finish(self, trestle_solver_start(self%ptr, problem%ptr, address(x)), stat)
  end subroutine

  !> `reply` answers the previous request, and is TRESTLE_CONTINUE if absent.
  recursive subroutine step(self, request, reply, stat)
    class(trestle_solver), intent(inout) :: self
    integer, intent(out) :: request
    integer, intent(in), optional :: reply
    integer, intent(out), optional :: stat
    integer(c_int), target :: next
    call finish(self, trestle_solver_step(self%ptr, given_or(reply, TRESTLE_CONTINUE), c_loc(next)), stat)
    request = next
    self%rows = merge(self%constraints, self%m, request == TRESTLE_REQUEST_CONSTRAINT_JACOBIAN)
  end subroutine

  subroutine stop_solver(self, stat)
    class(trestle_solver), intent(inout) :: self
    integer, intent(out), optional :: stat
    call finish(self, trestle_solver_stop(self%ptr), stat)
  end subroutine

  !> Points at an array of the pending request, which is empty if there is none such.
  function request_array(self, array) result(entries)
    class(trestle_solver), intent(in) :: self
    integer, intent(in) :: array
    real(c_double), pointer :: entries(:)
    integer(c_int64_t), target :: length
    type(c_ptr) :: first
    first = trestle_solver_array(self%ptr, int(array, c_int), c_loc(length))
    entries => view(first, length)
  end function

  !> Element types and elements count from 1 here.
  integer function request_detail(self, detail) result(number)
    class(trestle_solver), intent(in) :: self
    integer, intent(in) :: detail
    number = int(trestle_solver_detail(self%ptr, int(detail, c_int)))
    if (number >= 0 .and. any(detail == [TRESTLE_DETAIL_ELEMENT_TYPE, TRESTLE_DETAIL_FIRST])) number = number + BASE
  end function

  type(trestle_hessian) function request_hessian(self) result(h)
    class(trestle_solver), intent(in) :: self
    h%ptr = trestle_solver_hessian(self%ptr)
    h%n = size(self%array(TRESTLE_ARRAY_X))
  end function

  type(trestle_jacobian) function request_jacobian(self) result(jacobian)
    class(trestle_solver), intent(in) :: self
    jacobian = trestle_jacobian(trestle_solver_jacobian(self%ptr), self%rows, size(self%array(TRESTLE_ARRAY_X)))
  end function

  function request_text(self) result(text)
    class(trestle_solver), intent(in) :: self
    character(:), allocatable :: text
    text = from_c(trestle_solver_text(self%ptr))
  end function
