!> Elements, SIF files and the subproblem on its own. Run from the root of the repository.
module squares
  use checks
  use trestle
  implicit none
contains
  !> Element k is the sum of (u - k)^2 over its arguments u.
  subroutine batch(first, x, v, values, gradients, hessians, products, context)
    integer, intent(in) :: first
    real(dp), intent(in) :: x(:, :)
    real(dp), intent(in), optional :: v(:, :)
    real(dp), intent(out), optional :: values(:), gradients(:, :), hessians(:, :, :), products(:, :)
    type(trestle_context), intent(inout) :: context
    integer :: k, i
    if (present(products)) products = 2 * v
    if (present(hessians)) hessians = 0
    do k = 1, size(x, 2)
      if (present(values)) values(k) = sum((x(:, k) - (first + k - 1))**2)
      if (present(gradients)) gradients(:, k) = 2 * (x(:, k) - (first + k - 1))
      do i = 1, size(x, 1)
        if (present(hessians)) hessians(i, i, k) = 2
      end do
    end do
  end subroutine

  ! The tools of (x1 - 1)^2 + (x2 - x1)^2.

  subroutine tool_values(x, values, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: values(:)
    type(trestle_context), intent(inout) :: context
    values = [x(1) - 1, x(2) - x(1)]**2
  end subroutine

  subroutine tool_gradients(x, g, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: g(:)
    type(trestle_context), intent(inout) :: context
    g = 2 * [x(1) - 1, x(1) - x(2), x(2) - x(1)]
  end subroutine

  subroutine tool_products(x, v, y, context)
    real(dp), intent(in) :: x(:), v(:)
    real(dp), intent(out) :: y(:)
    type(trestle_context), intent(inout) :: context
    y = 2 * [v(1), v(1) - v(2), v(2) - v(1)]
  end subroutine
end module

program structure
  use squares
  implicit none
  type(trestle_problem) :: problem
  type(trestle_solver) :: solver
  real(dp) :: x(4), y(3)
  integer :: stat

  call solver%create()
  call test_types()
  call test_tools()
  call test_sif()
  call test_sif_constraints()
  call test_subproblem()
  call solver%free()
  call problem%free()
  call summarise()

contains

  subroutine test_types()
    integer, parameter :: PAIRS(2, 2) = reshape([1, 2, 3, 4], [2, 2])
    real(dp), parameter :: MAP(2, 2) = reshape([1, 0, 1, 1], [2, 2])
    integer :: curvature, request
    do curvature = TRESTLE_CURVATURE_NONE, TRESTLE_CURVATURE_PRODUCTS
      x = 0
      call problem%create(4)
      call problem%add_elements(PAIRS, curvature, batch, map=MAP)
      call problem%set_thread_safe(.false.)
      call solver%solve(problem, x)
      call check(near(x, [0, 1, 0, 2] * 1.0_dp, 1e-6_dp), "a map is applied as by matmul")
    end do
    call problem%create(4)
    call problem%add_elements(PAIRS, TRESTLE_CURVATURE_NONE)
    call solver%start(problem, x)
    call solver%step(request)
    call check(request == TRESTLE_REQUEST_BATCH, "a batch is requested")
    call check(solver%detail(TRESTLE_DETAIL_ELEMENT_TYPE) == 1, "types count from 1")
    call check(solver%detail(TRESTLE_DETAIL_FIRST) == 1, "elements count from 1")
    call check(solver%detail(TRESTLE_DETAIL_COUNT) == 2, "the count is not shifted")
    call solver%stop()
  end subroutine

  subroutine test_tools()
    integer, allocatable :: starts(:), variables(:)
    call problem%create(2)
    call problem%set_element_tools([1, 2, 4], [1, 1], tool_values, tool_gradients, stat=stat)
    call check(stat == TRESTLE_ERROR_ARGUMENT, "too few variables are refused")
    call problem%set_element_tools([1, 2, 4], [1, 1, 2], tool_values, tool_gradients)
    call problem%set_element_products(tool_products)
    call problem%get_elements(starts, variables)
    call check(all(starts == [1, 2, 4]) .and. all(variables == [1, 1, 2]), "the elements read back")
    x(:2) = [3, 8]
    call problem%evaluate_element_values(x(:2), y(:2))
    call check(near(y(:2), [4, 25] * 1.0_dp, 0.0_dp), "element values")
    call problem%evaluate_element_gradients(x(:2), y)
    call check(near(y, [4, -10, 10] * 1.0_dp, 0.0_dp), "element gradients")
    call problem%evaluate_element_products(x(:2), x(:2), y)
    call check(near(y, [6, -10, 10] * 1.0_dp, 0.0_dp), "element products")
    call solver%solve(problem, x(:2))
    call check(near(x(:2), [1, 1] * 1.0_dp, 1e-6_dp), "tools solve")
  end subroutine

  subroutine test_sif()
    real(dp) :: f
    call problem%free()
    call problem%read_sif("tests/sif/CHAIN.SIF", ["N    ", "STEEP"], [2.0_dp, 3.0_dp])
    call problem%get_start(x(:2))
    call problem%get_bounds(upper=x(3:))
    call check(near(x, [-1.2_dp, 0.5_dp, 2.0_dp, 2.0_dp], 0.0_dp), "a file's start and bounds")
    call problem%evaluate([2.0_dp, 1.0_dp], f, y(:2))
    call check(near([f, y(:2)], [28, 74, -18] * 1.0_dp, 1e-12_dp), "both parameters are taken")
    call problem%read_sif("tests/sif/ABSENT.SIF", stat=stat)
    call check(stat == TRESTLE_ERROR_FILE .and. index(problem%message(), "ABSENT") > 0, "a missing file is named")
  end subroutine

  subroutine test_sif_constraints()
    real(dp), parameter :: AT(3) = [2, 3, -1]
    real(dp) :: c(3), lower(3), upper(3), multipliers(3)
    integer, allocatable :: starts(:), within(:)
    real(dp), allocatable :: values(:)
    call problem%read_sif("tests/sif/FENCED.SIF")
    call problem%get_constraints(lower, upper, multipliers)
    call check(near([lower(:2), upper, multipliers], [0, 0, 0, 5, 0, 0, -3, 0] * 1.0_dp, 0.0_dp), "sides and multipliers")
    call problem%evaluate_constraints(AT, c, starts, within, values)
    call check(near([c, values], [16, 9, 12, 12, 8, 6, -12, 4, -4] / 4.0_dp, 1e-14_dp), "constraints and their Jacobian")
    call check(all([starts, within] == [1, 3, 5, 7, 1, 2, 1, 3, 2, 3]), "the Jacobian's rows count from 1")
    call problem%evaluate_lagrangian_hessian(AT, 1.0_dp, [1.0_dp, 2.0_dp, 0.0_dp], starts, within, values)
    call check(near(values, [7, 5, -2, 0, 10] * 1.0_dp, 1e-14_dp), "the Lagrangian's Hessian")
    call problem%use_residuals(stat)
    call check(stat == TRESTLE_ERROR_UNSUPPORTED, "inequalities are not residuals")
    call problem%read_sif("tests/sif/CROSSING.SIF")
    call problem%evaluate_residuals(AT(:2), c(:2))
    call check(near(c(:2), [-12.0_dp, 0.0_dp], 0.0_dp), "residuals without their Jacobian")
    call problem%evaluate_residuals(AT(:2), c, stat=stat)
    call check(stat == TRESTLE_ERROR_ARGUMENT, "a vector of the wrong length is refused")
  end subroutine

  !> With H = I, the step is -g cut to the radius.
  subroutine test_subproblem()
    type(trestle_subproblem) :: subproblem
    type(trestle_hessian) :: h
    call subproblem%create(2)
    h = subproblem%hessian()
    call h%set_triplets([1, 2], [1, 2], [1.0_dp, 1.0_dp])
    call subproblem%prepare([3.0_dp, 4.0_dp], TRESTLE_NORM_ABSOLUTE_VALUE)
    call subproblem%solve(1.0_dp, x(:2), y(1), y(2), y(3))
    call check(near([x(:2), y], [-0.6_dp, -0.8_dp, 4.0_dp, -4.5_dp, 1.0_dp], 1e-12_dp), "the subproblem's solution")
    call check(subproblem%factorisations() == 1, "one factorisation")
    call subproblem%solve(-1.0_dp, x(:2), stat=stat)
    call check(stat == TRESTLE_ERROR_ARGUMENT .and. index(subproblem%message(), "radius") > 0, "a bad radius")
    call subproblem%free()
  end subroutine
end program
