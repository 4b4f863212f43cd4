!> Least squares with every form of Jacobian, by callback and by reverse communication.
module parabola
  use checks
  use trestle
  implicit none

  ! r = (x2 - x1^2, x1 - 1, x1 - 3) is least at (2, 4). A residual's variance is then 2.
  real(dp), parameter :: SOLUTION(2) = [2, 4], COVARIANCE(4) = [1, 4, 4, 18]
  integer, parameter :: DENSE = 1, TRIPLETS = 2, COLUMNS = 3, ROWS = 4, PATTERN = 5, PRODUCTS = 6, TRANSPOSED = 7
  integer :: form

contains

  subroutine residuals(x, r, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: r(:)
    type(trestle_context), intent(inout) :: context
    r = [x(2) - x(1)**2, x(1) - 1, x(1) - 3]
  end subroutine

  function matrix(x)
    real(dp), intent(in) :: x(:)
    real(dp) :: matrix(3, 2)
    matrix = reshape([-2 * x(1), 1.0_dp, 1.0_dp, 1.0_dp, 0.0_dp, 0.0_dp], [3, 2])
  end function

  subroutine jacobian(x, j, context)
    real(dp), intent(in) :: x(:)
    type(trestle_jacobian), intent(in) :: j
    type(trestle_context), intent(inout) :: context
    real(dp) :: entries(4)
    entries = [-2 * x(1), 1.0_dp, 1.0_dp, 1.0_dp]
    if (form == DENSE) call j%set_dense(matrix(x))
    if (form == TRIPLETS) call j%set_triplets([1, 3, 2, 1], [1, 1, 1, 2], entries)
    if (form == COLUMNS) call j%set_columns([1, 4, 5], [1, 2, 3, 1], entries)
    if (form == ROWS) call j%set_rows([1, 3, 4, 5], [1, 2, 1, 1], entries)
    if (form == TRANSPOSED) call j%set_dense(reshape(matrix(x), [2, 3]))
  end subroutine

  subroutine multiply(x, v, y, context)
    real(dp), intent(in) :: x(:), v(:)
    real(dp), intent(out) :: y(:)
    type(trestle_context), intent(inout) :: context
    y = [v(2) - 2 * x(1) * v(1), v(1), v(1)]
  end subroutine

  subroutine multiply_transposed(x, v, y, context)
    real(dp), intent(in) :: x(:), v(:)
    real(dp), intent(out) :: y(:)
    type(trestle_context), intent(inout) :: context
    y = [v(2) + v(3) - 2 * x(1) * v(1), v(1)]
  end subroutine

  subroutine check_report(report)
    type(trestle_report), intent(in) :: report
    integer, allocatable :: starts(:), indices(:)
    real(dp), allocatable :: values(:)
    call check(report%status() == TRESTLE_STATUS_CONVERGED, "the fit converges")
    call check(near(report%vector(TRESTLE_VECTOR_X), SOLUTION, 1e-5_dp), "the fit is right")
    call check(near(report%vector(TRESTLE_VECTOR_COVARIANCE), COVARIANCE, 1e-4_dp), "the covariance is right")
    call report%get_jacobian(starts, indices, values)
    if (form == DENSE .or. form == PRODUCTS) then
      call check(size(starts) == 0 .and. near(values, [matrix(SOLUTION)], 1e-5_dp), "a dense Jacobian is reported")
    else
      call check(all(starts == [1, 4, 5]) .and. all(indices == [1, 2, 3, 1]), "a sparse Jacobian is reported")
    end if
  end subroutine
end module

program least_squares
  use parabola
  implicit none
  type(trestle_problem) :: problem
  type(trestle_solver) :: solver
  type(trestle_context) :: context
  real(dp), pointer :: at(:), r(:)
  real(dp) :: x(2)
  integer :: request, stat

  call solver%create()
  do form = DENSE, TRANSPOSED
    call problem%create(2)
    call problem%set_residuals(3, residuals)
    if (form == PATTERN) then
      call problem%set_jacobian_pattern([1, 2, 3, 1], [1, 1, 1, 2])
    else if (form == PRODUCTS) then
      call problem%set_jacobian_products(multiply, multiply_transposed)
    else
      call problem%set_jacobian(jacobian)
    end if
    x = 1
    call solver%solve(problem, x, stat)
    if (form /= TRANSPOSED) call check_report(solver%report())
  end do
  call check(stat == TRESTLE_ERROR_ARGUMENT .and. index(solver%message(), "is 2 by 3") > 0, "a wrong shape is named")

  form = ROWS
  call problem%set_residuals(3)
  call problem%set_jacobian()
  call solver%start(problem, x)
  do
    call solver%step(request)
    if (request == TRESTLE_REQUEST_DONE) exit
    at => solver%array(TRESTLE_ARRAY_X)
    r => solver%array(TRESTLE_ARRAY_VALUES)
    if (request == TRESTLE_REQUEST_RESIDUALS) call residuals(at, r, context)
    if (request == TRESTLE_REQUEST_JACOBIAN) call jacobian(at, solver%jacobian(), context)
  end do
  call check_report(solver%report())
  call solver%free()
  call problem%free()
  call summarise()
end program
