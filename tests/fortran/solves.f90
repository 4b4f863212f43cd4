!> Whole functions, by callback and by reverse communication.
module quadratic
  use checks
  use trestle
  implicit none

  ! x'Ax/2 - b'x is least at FREE, and with x(3) <= 2 at BOUNDED, where the multiplier is -4/3.
  real(dp), parameter :: A(3, 3) = reshape([2, -1, 0, -1, 2, -1, 0, -1, 2], [3, 3]), B(3) = [0, 0, 4]
  real(dp), parameter :: FREE(3) = [1, 2, 3], BOUNDED(3) = [2, 4, 6] / 3.0_dp, UPPER(3) = [9, 9, 2]

  type :: tally
    integer :: calls = 0, last_call = 0, reply = TRESTLE_CONTINUE, storage = 1
  end type

contains

  subroutine note(context)
    type(trestle_context), intent(inout) :: context
    if (.not. associated(context%data)) return
    select type (data => context%data)
    type is (tally)
      data%calls = data%calls + 1
      if (data%calls == data%last_call) context%reply = data%reply
    end select
  end subroutine

  subroutine value(x, f, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: f
    type(trestle_context), intent(inout) :: context
    f = dot_product(x, matmul(A, x) / 2 - B)
    call note(context)
  end subroutine

  subroutine gradient(x, g, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: g(:)
    type(trestle_context), intent(inout) :: context
    g = matmul(A, x) - B
  end subroutine

  subroutine objective(x, f, g, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: f, g(:)
    type(trestle_context), intent(inout) :: context
    call value(x, f, context)
    call gradient(x, g, context)
  end subroutine

  subroutine hessian(x, h, context)
    real(dp), intent(in) :: x(:)
    type(trestle_hessian), intent(in) :: h
    type(trestle_context), intent(inout) :: context
    real(dp), parameter :: ENTRIES(5) = [2, -1, 2, -1, 2]
    select type (data => context%data)
    type is (tally)
      if (data%storage == 1) call h%set_dense(A)
      if (data%storage == 2) call h%set_triplets([1, 1, 2, 2, 3], [1, 2, 2, 3, 3], ENTRIES, TRESTLE_PART_UPPER)
      if (data%storage == 3) call h%set_columns([1, 3, 5, 6], [1, 2, 2, 3, 3], ENTRIES, TRESTLE_PART_LOWER)
    end select
  end subroutine

  subroutine multiply(x, v, y, context)
    real(dp), intent(in) :: x(:), v(:)
    real(dp), intent(out) :: y(:)
    type(trestle_context), intent(inout) :: context
    y = matmul(A, v)
  end subroutine

  subroutine precondition(x, shift, r, z, context)
    real(dp), intent(in) :: x(:), shift(:), r(:)
    real(dp), intent(out) :: z(:)
    type(trestle_context), intent(inout) :: context
    z = r / (2 + shift)
    call note(context)
  end subroutine

  subroutine project(x, context)
    real(dp), intent(inout) :: x(:)
    type(trestle_context), intent(inout) :: context
    x = min(x, UPPER)
  end subroutine

  !> As if a second rank held a copy of the problem.
  subroutine reduce_with_twin(values, reduction, context)
    real(dp), contiguous, intent(inout) :: values(:)
    integer, intent(in) :: reduction
    type(trestle_context), intent(inout) :: context
    if (reduction == TRESTLE_REDUCTION_SUM) values = 2 * values
  end subroutine

  subroutine follow(report, context)
    type(trestle_report), intent(in) :: report
    type(trestle_context), intent(inout) :: context
    if (size(report%vector(TRESTLE_VECTOR_X)) == 3) call note(context)
  end subroutine

  subroutine show(text, context)
    character(*), intent(in) :: text
    type(trestle_context), intent(inout) :: context
    if (index(text, "converged") > 0 .and. text(len(text):) == new_line("a")) call note(context)
  end subroutine

  subroutine inner(z, f, g, context)
    real(dp), intent(in) :: z(:)
    real(dp), intent(out) :: f, g(:)
    type(trestle_context), intent(inout) :: context
    select type (t => context%data)
    type is (real(dp))
      f = sum((z - [t, 2 * t])**2 + z**2)
      g = 4 * z - [2 * t, 4 * t]
    end select
  end subroutine

  !> (t - 7)^2 plus the minimum of `inner`.
  subroutine outer(x, f, g, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: f, g(:)
    type(trestle_context), intent(inout) :: context
    type(trestle_problem) :: problem
    type(trestle_solver) :: solver
    real(dp), target :: t, z(2)
    t = x(1)
    z = 0
    call problem%create(2)
    call problem%set_objective(inner, t)
    call solver%create()
    call solver%solve(problem, z)
    call problem%evaluate(z, f)
    f = f + (t - 7)**2
    g = 2 * (t - 7) - 2 * (z(1) - t) - 4 * (z(2) - 2 * t)
    call solver%free()
    call problem%free()
  end subroutine
end module

program solves
  use quadratic
  implicit none
  type(trestle_problem) :: problem
  type(trestle_solver) :: solver
  type(trestle_report) :: report
  type(tally), target :: counted, seen
  real(dp) :: x(3), f
  integer :: stat

  call test_derivatives()
  call test_hessians()
  call test_observers()
  call test_errors()
  call test_reverse_communication()
  call test_nesting()
  call solver%free()
  call problem%free()
  call summarise()

contains

  subroutine renew()
    counted = tally()
    seen = tally()
    x = 0
    call problem%create(3)
    call problem%set_objective(objective, counted)
    call solver%create()
  end subroutine

  subroutine check_finds(expected, fact)
    real(dp), intent(in) :: expected(:)
    character(*), intent(in) :: fact
    x = 0
    call solver%solve(problem, x)
    report = solver%report()
    call check(report%status() == TRESTLE_STATUS_CONVERGED .and. near(x, expected, 1e-6_dp), fact)
  end subroutine

  subroutine test_derivatives()
    call renew()
    call problem%set_bounds(upper=UPPER)
    call check_finds(BOUNDED, "one side may be bounded")
    call check(near(report%vector(TRESTLE_VECTOR_MULTIPLIERS), [0, 0, -4] / 3.0_dp, 1e-6_dp), "multipliers")
    call check(report%count(TRESTLE_COUNT_F_EVALUATIONS) == counted%calls, "the data reaches the callback")
    call problem%set_value(value)
    call problem%set_typical_sizes(FREE)
    call check_finds(BOUNDED, "values alone")
    call problem%set_gradient(gradient)
    call problem%set_hessian_pattern([2, 3], [1, 2])
    call check_finds(BOUNDED, "a gradient and a pattern")
    call check(report%count(TRESTLE_COUNT_H_EVALUATIONS) > 0, "the pattern is used")

    call renew()
    call problem%set_product(multiply)
    call problem%set_preconditioner(precondition, seen)
    call solver%set("linear_solver", "cg")
    call check_finds(FREE, "products")
    call check(seen%calls > 0, "the preconditioner is used")
    call problem%evaluate_product(FREE, FREE, x)
    call check(near(x, B, 0.0_dp), "a product can be read back")
    call problem%set_all_reduce(reduce_with_twin)
    call check_finds(FREE, "an all-reduce")
    call check(abs(report%number(TRESTLE_NUMBER_F) + 12) < 1e-9_dp, "f is summed over the ranks")

    call renew()
    call problem%set_projection(project)
    call check_finds(BOUNDED, "a projection")
  end subroutine

  subroutine test_hessians()
    integer, allocatable :: starts(:), rows(:)
    real(dp), allocatable :: values(:)
    real(dp) :: matrix(3, 3)
    integer :: storage, j
    do storage = 1, 3
      call renew()
      seen%storage = storage
      call problem%set_hessian(hessian, seen)
      call check_finds(FREE, "each storage solves")
      call problem%evaluate_hessian(x, starts, rows, values)
      matrix = 0
      do j = 1, 3
        matrix(rows(starts(j):starts(j + 1) - 1), j) = values(starts(j):starts(j + 1) - 1)
        call check(near(matrix(j:, j), A(j:, j), 0.0_dp), "each storage reads back")
      end do
    end do
  end subroutine

  subroutine test_observers()
    real(dp) :: strided(2, 3)
    character(:), allocatable :: text
    call renew()
    call solver%set_progress(follow, seen)
    call check_finds(FREE, "progress")
    call check(seen%calls == report%count(TRESTLE_COUNT_ITERATIONS) + 1, "progress sees each iteration")
    call check(trestle_status_name(report%status()) == "converged", "the status has a name")
    call check(index(report%message(), "holds") > 0, "and a message")

    call renew()
    call solver%set_print(show, seen)
    call solver%set("display   ", "final   ")
    call solver%set("warm_start", .true.)
    call solver%get("warm_start", text)
    call check(text == "on", "an option reads back")
    call check(verify(trestle_version(), "0123456789.") == 0, "strings come back with no terminator")
    strided = 0
    call solver%solve(problem, strided(2, :))
    call check(near(strided(2, :), FREE, 1e-6_dp) .and. near(strided(1, :), x, 0.0_dp), "x may be a section")
    call check(seen%calls == 1, "display goes to the print routine")
  end subroutine

  subroutine test_errors()
    call renew()
    call solver%set("max_iteration", 1, stat)
    call check(stat == TRESTLE_ERROR_OPTION .and. index(solver%message(), "max_iterations") > 0, "C's message")
    call problem%set_bounds(x(:2), stat=stat)
    call check(stat == TRESTLE_ERROR_ARGUMENT, "short bounds are refused")
    call check(problem%message() == "lower has 2 entries, but should have 3", "both sizes are named")
    call solver%solve(problem, x(:2), stat)
    call check(stat == TRESTLE_ERROR_ARGUMENT .and. counted%calls == 0, "a short x is refused")
    counted = tally(last_call=2, reply=TRESTLE_FAIL)
    call solver%solve(problem, x, stat)
    call check(stat == TRESTLE_ERROR_CALLBACK .and. counted%calls == 2, "a failure ends the solve")
    call check_finds(FREE, "the next solve works")
    call solver%free()
    call solver%set("max_time", 1.0_dp, stat)
    call check(stat == TRESTLE_ERROR_ARGUMENT, "a freed solver is refused")
  end subroutine

  subroutine test_reverse_communication()
    type(trestle_hessian) :: h
    real(dp), pointer :: at(:), answer(:)
    character(:), allocatable :: shown
    integer :: request
    call renew()
    call problem%set_objective()
    call problem%set_hessian()
    call solver%set_print()
    call solver%set("display", "final")
    call solver%start(problem, x)
    shown = ""
    do
      call solver%step(request)
      at => solver%array(TRESTLE_ARRAY_X)
      select case (request)
      case (TRESTLE_REQUEST_OBJECTIVE)
        answer => solver%array(TRESTLE_ARRAY_VALUES)
        answer = dot_product(at, matmul(A, at) / 2 - B)
        answer => solver%array(TRESTLE_ARRAY_GRADIENTS)
        answer = matmul(A, at) - B
      case (TRESTLE_REQUEST_HESSIAN)
        h = solver%hessian()
        call h%set_dense(A(:, :2), stat=stat)
        call check(stat == TRESTLE_ERROR_ARGUMENT, "a Hessian of the wrong shape is refused")
        call h%set_dense(A)
      case (TRESTLE_REQUEST_PRINT)
        shown = shown//solver%text()
      case (TRESTLE_REQUEST_DONE)
        exit
      end select
    end do
    report = solver%report()
    call check(near(report%vector(TRESTLE_VECTOR_X), FREE, 1e-9_dp), "reverse communication")
    call check(index(shown, "converged") > 0 .and. size(at) == 0, "text, and no arrays at the end")

    call solver%set("display", "off")
    call solver%start(problem, x)
    call solver%step(request)
    call solver%stop()
    report = solver%report()
    call check(report%status() == TRESTLE_STATUS_STOPPED, "a solve may be stopped")
    ! This one is abandoned: valgrind judges it.
    call solver%start(problem, x)
    call solver%step(request)
  end subroutine

  subroutine test_nesting()
    call renew()
    call problem%create(1)
    call problem%set_objective(outer)
    call solver%solve(problem, x(:1))
    call problem%evaluate(x(:1), f)
    call check(abs(x(1) - 2) < 1e-6_dp .and. abs(f - 35) < 1e-9_dp, "an objective may run a solve")
  end subroutine
end program
