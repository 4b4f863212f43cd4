! The elastic-plastic torsion of a square bar, on an m by m grid: minimise x'Ax/2 - 5 h^2 sum(x),
! where A is the five-point Laplacian, with |x| at most the distance to the edge.
!
! Usage: torsion [m]
module bar
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use trestle
  implicit none
contains
  subroutine objective(x, f, g, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: f, g(:)
    type(trestle_context), intent(inout) :: context
    real(dp) :: load
    load = 5 / (sqrt(real(size(x), dp)) + 1)**2
    call multiply(x, x, g, context)
    f = dot_product(x, g / 2 - load)
    g = g - load
  end subroutine

  subroutine multiply(x, v, y, context)
    real(dp), intent(in) :: x(:), v(:)
    real(dp), intent(out) :: y(:)
    type(trestle_context), intent(inout) :: context
    select type (m => context%data)
    type is (integer)
      call laplacian(m, v, y)
    end select
  end subroutine

  subroutine laplacian(m, v, y)
    integer, intent(in) :: m
    real(dp), intent(in) :: v(m, m)
    real(dp), intent(out) :: y(m, m)
    y = 4 * v
    y(2:, :) = y(2:, :) - v(:m - 1, :)
    y(:m - 1, :) = y(:m - 1, :) - v(2:, :)
    y(:, 2:) = y(:, 2:) - v(:, :m - 1)
    y(:, :m - 1) = y(:, :m - 1) - v(:, 2:)
  end subroutine
end module

program torsion
  use bar
  implicit none
  type(trestle_problem) :: problem
  type(trestle_solver) :: solver
  type(trestle_report) :: report
  real(dp), allocatable :: x(:), distance(:)
  character(20) :: argument
  integer, target :: m = 50
  integer :: i, j

  call get_command_argument(1, argument)
  if (argument /= "") read (argument, *) m
  allocate (x(m * m), source=0.0_dp)
  distance = [((min(i, j, m + 1 - i, m + 1 - j) / (m + 1.0_dp), i=1, m), j=1, m)]

  call problem%create(m * m)
  call problem%set_objective(objective, m)
  call problem%set_product(multiply, m)
  call problem%set_bounds(-distance, distance)
  call solver%create()
  call solver%solve(problem, x)

  report = solver%report()
  print "(2a, es19.12)", trestle_status_name(report%status()), ": f = ", report%number(TRESTLE_NUMBER_F)
  if (report%status() /= TRESTLE_STATUS_CONVERGED) error stop
  call solver%free()
  call problem%free()
end program
