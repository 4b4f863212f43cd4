  ! The solver.

  !> Options, the last result, and what a second solve reuses.
  type, public, extends(handle) :: trestle_solver
    private
    !> The number of residuals in a stepped solve.
    ! The numbers of residuals and of nonlinear constraints, and the rows of a Jacobian that is asked for.
    integer :: m = 0, constraints = 0, rows = 0
  contains
    procedure :: create => create_solver, free => free_solver
    procedure, private :: set_real, set_integer, set_logical, set_text
    generic :: set => set_real, set_integer, set_logical, set_text
    procedure :: get => get_text
    procedure :: set_progress, set_print, solve, report => solver_report
    procedure :: start, step, stop => stop_solver
    procedure :: array => request_array, detail => request_detail, hessian => request_hessian, text => request_text
    procedure :: jacobian => request_jacobian
  end type

contains

  subroutine create_solver(self)
    class(trestle_solver), intent(inout) :: self
    call self%free()
    self%ptr = trestle_solver_new()
  end subroutine

  subroutine free_solver(self)
    class(trestle_solver), intent(inout) :: self
    call trestle_solver_free(self%ptr)
    call release(self)
  end subroutine

  subroutine set_real(self, name, value, stat)
    class(trestle_solver), intent(inout) :: self
    character(*), intent(in) :: name
    real(c_double), intent(in) :: value
    integer, intent(out), optional :: stat
    call finish(self, trestle_solver_set_number(self%ptr, to_c(name), value), stat)
  end subroutine

  subroutine set_integer(self, name, value, stat)
    class(trestle_solver), intent(inout) :: self
    character(*), intent(in) :: name
    integer, intent(in) :: value
    integer, intent(out), optional :: stat
    call set_real(self, name, real(value, c_double), stat)
  end subroutine

  subroutine set_logical(self, name, value, stat)
    class(trestle_solver), intent(inout) :: self
    character(*), intent(in) :: name
    logical, intent(in) :: value
    integer, intent(out), optional :: stat
    call set_integer(self, name, merge(1, 0, value), stat)
  end subroutine

  subroutine set_text(self, name, value, stat)
    class(trestle_solver), intent(inout) :: self
    character(*), intent(in) :: name, value
    integer, intent(out), optional :: stat
    call finish(self, trestle_solver_set_text(self%ptr, to_c(name), to_c(value)), stat)
  end subroutine

  subroutine get_text(self, name, value, stat)
    class(trestle_solver), intent(inout) :: self
    character(*), intent(in) :: name
    character(:), allocatable, intent(out) :: value
    integer, intent(out), optional :: stat
    type(c_ptr), target :: text
    text = c_null_ptr
    call finish(self, trestle_solver_get_text(self%ptr, to_c(name), c_loc(text)), stat)
    if (c_associated(text)) value = from_c(text)
  end subroutine

  subroutine set_progress(self, routine, data, stat)
    class(trestle_solver), intent(inout) :: self
    procedure(trestle_progress_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "progress", data)
    if (present(routine)) held%progress => routine
    call supply(self, trestle_solver_set_progress, present(routine), c_funloc(adapt_progress), held, stat)
  end subroutine

  subroutine set_print(self, routine, data, stat)
    class(trestle_solver), intent(inout) :: self
    procedure(trestle_print_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "print", data)
    if (present(routine)) held%print => routine
    call supply(self, trestle_solver_set_print, present(routine), c_funloc(adapt_print), held, stat)
  end subroutine

  !> Minimises from x, and overwrites it. A `stat` of TRESTLE_OK is no success: read the report's status.
  recursive subroutine solve(self, problem, x, stat)
    class(trestle_solver), intent(inout) :: self
    type(trestle_problem), intent(in) :: problem
    real(c_double), contiguous, target, intent(inout) :: x(:)
    integer, intent(out), optional :: stat
    if (misfits("x", size(x), problem%size(), stat, self)) return
    call finish(self, trestle_solver_solve(self%ptr, problem%ptr, address(x)), stat)
  end subroutine

  type(trestle_report) function solver_report(self)
    class(trestle_solver), intent(in) :: self
    solver_report%ptr = trestle_solver_report(self%ptr)
  end function
