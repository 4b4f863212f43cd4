!> General constraints with every form of derivative, by callback and by reverse communication.
module circle
  use checks
  use trestle
  implicit none

  ! x1 + 2 x2, within x'x <= 5 and x2 - x1 >= 1, is least at (-2, -1).
  real(dp), parameter :: SOLUTION(2) = [-2, -1], MULTIPLIERS(2) = [0.5_dp, -1.0_dp]

contains

  subroutine objective(x, f, g, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: f, g(:)
    type(trestle_context), intent(inout) :: context
    g = [1, 2]
    f = dot_product(g, x)
  end subroutine

  subroutine constraints(x, c, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: c(:)
    type(trestle_context), intent(inout) :: context
    c = dot_product(x, x)
  end subroutine

  subroutine jacobian(x, j, context)
    real(dp), intent(in) :: x(:)
    type(trestle_jacobian), intent(in) :: j
    type(trestle_context), intent(inout) :: context
    call j%set_rows([1, 3], [1, 2], 2 * x)
  end subroutine

  subroutine multiply(x, v, y, context)
    real(dp), intent(in) :: x(:), v(:)
    real(dp), intent(out) :: y(:)
    type(trestle_context), intent(inout) :: context
    y = 2 * dot_product(x, v)
  end subroutine

  subroutine multiply_transposed(x, v, y, context)
    real(dp), intent(in) :: x(:), v(:)
    real(dp), intent(out) :: y(:)
    type(trestle_context), intent(inout) :: context
    y = 2 * x * v(1)
  end subroutine

  subroutine hessian(x, sigma, y, h, context)
    real(dp), intent(in) :: x(:), sigma, y(:)
    type(trestle_hessian), intent(in) :: h
    type(trestle_context), intent(inout) :: context
    call h%set_triplets([1, 2], [1, 2], [2 * y(1), 2 * y(1)], TRESTLE_PART_LOWER)
  end subroutine

  subroutine hessian_product(x, sigma, y, v, product, context)
    real(dp), intent(in) :: x(:), sigma, y(:), v(:)
    real(dp), intent(out) :: product(:)
    type(trestle_context), intent(inout) :: context
    product = 2 * y(1) * v
  end subroutine

  subroutine check_report(report, fact)
    type(trestle_report), intent(in) :: report
    character(*), intent(in) :: fact
    call check(report%status() == TRESTLE_STATUS_CONVERGED, fact//': status')
    call check(near(report%vector(TRESTLE_VECTOR_X), SOLUTION, 1e-5_dp), fact//': x')
    call check(near(report%vector(TRESTLE_VECTOR_CONSTRAINT_MULTIPLIERS), MULTIPLIERS, 1e-4_dp), fact//': y')
  end subroutine
end module

program test_constraints
  use circle
  implicit none
  type(trestle_problem) :: problem
  type(trestle_solver) :: solver
  type(trestle_report) :: report
  type(trestle_context) :: context
  real(dp) :: x(2)
  real(dp), pointer :: at(:), c(:), y(:)
  integer :: request, stat

  call solver%create()
  call problem%create(2)
  call problem%set_objective(objective)
  call problem%set_linear_constraints(reshape([-1.0_dp, 1.0_dp], [1, 2]), lower=[1.0_dp])
  call problem%set_constraints(1, constraints, upper=[5.0_dp])
  call solve_from_zero("values alone")
  call problem%set_constraint_pattern([1, 1], [1, 2])
  call problem%set_sparse_linear_constraints(1, [1, 1], [1, 2], [-1.0_dp, 1.0_dp], lower=[1.0_dp])
  call solve_from_zero("a pattern, and a sparse matrix")
  call problem%set_constraint_products(multiply, multiply_transposed)
  call problem%set_lagrangian_product(hessian_product)
  call solve_from_zero("products")
  call check(report%count(TRESTLE_COUNT_HESSIAN_PRODUCTS) > 0, "the products are used")
  call problem%set_constraint_jacobian(jacobian)
  call problem%set_lagrangian_hessian(hessian)
  call solve_from_zero("matrices")

  call problem%set_constraint_multipliers(MULTIPLIERS)
  x = SOLUTION
  call solver%solve(problem, x)
  report = solver%report()
  call check(report%count(TRESTLE_COUNT_ITERATIONS) == 0, "a solution with its multipliers needs no step")
  call problem%set_constraints(1, constraints, upper=[5.0_dp, 6.0_dp], stat=stat)
  call check(stat == TRESTLE_ERROR_ARGUMENT .and. index(problem%message(), "upper has 2") > 0, "a wrong side is named")

  call problem%set_constraints(1, upper=[5.0_dp])
  call problem%set_constraint_jacobian()
  call problem%set_lagrangian_hessian()
  x = 0
  call solver%start(problem, x)
  do
    call solver%step(request)
    if (request == TRESTLE_REQUEST_DONE) exit
    at => solver%array(TRESTLE_ARRAY_X)
    c => solver%array(TRESTLE_ARRAY_VALUES)
    y => solver%array(TRESTLE_ARRAY_MULTIPLIERS)
    if (request == TRESTLE_REQUEST_CONSTRAINTS) call constraints(at, c, context)
    if (request == TRESTLE_REQUEST_CONSTRAINT_JACOBIAN) call jacobian(at, solver%jacobian(), context)
    if (request == TRESTLE_REQUEST_LAGRANGIAN_HESSIAN) call hessian(at, 1.0_dp, y, solver%hessian(), context)
  end do
  call check_report(solver%report(), "reverse communication")
  call solver%free()
  call problem%free()
  call summarise()

contains

  subroutine solve_from_zero(fact)
    character(*), intent(in) :: fact
    x = 0
    call solver%solve(problem, x)
    report = solver%report()
    call check_report(report, fact)
  end subroutine
end program
