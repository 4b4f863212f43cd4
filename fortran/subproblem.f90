  ! A subproblem on its own.

  !> The model g's + s'Hs/2, to be minimised over a region for any number of radii.
  type, public, extends(handle) :: trestle_subproblem
    private
    integer :: n = -1
  contains
    procedure :: create => create_subproblem, free => free_subproblem, hessian => subproblem_hessian
    procedure :: prepare, solve => solve_subproblem, factorisations
  end type

contains

  subroutine create_subproblem(self, n)
    class(trestle_subproblem), intent(inout) :: self
    integer, intent(in) :: n
    call self%free()
    self%ptr = trestle_subproblem_new(wide(n))
    self%n = n
  end subroutine

  subroutine free_subproblem(self)
    class(trestle_subproblem), intent(inout) :: self
    call trestle_subproblem_free(self%ptr)
    call release(self)
  end subroutine

  type(trestle_hessian) function subproblem_hessian(self) result(h)
    class(trestle_subproblem), intent(in) :: self
    h = trestle_hessian(trestle_subproblem_hessian(self%ptr), wide(self%n))
  end function

  subroutine prepare(self, g, norm, stat)
    class(trestle_subproblem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: g(:)
    integer, intent(in) :: norm
    integer, intent(out), optional :: stat
    if (misfits("g", size(g), self%n, stat, self)) return
    call finish(self, trestle_subproblem_prepare(self%ptr, address(g), int(norm, c_int)), stat)
  end subroutine

  subroutine solve_subproblem(self, radius, step, multiplier, model_value, step_norm, stat)
    class(trestle_subproblem), intent(inout) :: self
    real(c_double), intent(in) :: radius
    real(c_double), contiguous, target, intent(out) :: step(:)
    real(c_double), target, intent(out), optional :: multiplier, model_value, step_norm
    integer, intent(out), optional :: stat
    if (misfits("step", size(step), self%n, stat, self)) return
    call finish(self, trestle_subproblem_solve(self%ptr, radius, address(step), address_of_real(multiplier), &
        address_of_real(model_value), address_of_real(step_norm)), stat)
  end subroutine

  integer(c_int64_t) function factorisations(self)
    class(trestle_subproblem), intent(in) :: self
    factorisations = trestle_subproblem_factorisations(self%ptr)
  end function
