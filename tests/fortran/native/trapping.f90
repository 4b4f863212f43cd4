!> Solves in a program that is built to halt on an invalid operation, a division by zero or an overflow.
module banana
  use, intrinsic :: ieee_exceptions
  use checks
  use trestle
  implicit none

  ! With x(1) <= 1/2, Rosenbrock's function is least at BOUNDED.
  real(dp), parameter :: START(2) = [-1.2_dp, 1.0_dp], UPPER(2) = [0.5_dp, 2.0_dp], BOUNDED(2) = [0.5_dp, 0.25_dp]
  logical :: halting_at_first(3), callbacks_halt = .true.

contains

  subroutine evaluate(x, f, g)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: f, g(:)
    f = 100 * (x(2) - x(1)**2)**2 + (1 - x(1))**2
    g = [-400 * x(1) * (x(2) - x(1)**2) - 2 * (1 - x(1)), 200 * (x(2) - x(1)**2)]
  end subroutine

  subroutine objective(x, f, g, context)
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: f, g(:)
    type(trestle_context), intent(inout) :: context
    call evaluate(x, f, g)
    if (.not. halts_as_at_first()) callbacks_halt = .false.
  end subroutine

  logical function halts_as_at_first()
    logical :: halting(3)
    call ieee_get_halting_mode(ieee_usual, halting)
    halts_as_at_first = all(halting .eqv. halting_at_first)
  end function
end module

program trapping
  use banana
  implicit none
  external :: setulb
  logical :: raised(3)

  call ieee_get_halting_mode(ieee_usual, halting_at_first)
  call solve_by_callback()
  call solve_by_setulb()
  call ieee_get_flag(ieee_usual, raised)
  call check(.not. any(raised), "the solves leave no flag raised")
  call check(halts_as_at_first(), "the solves leave the traps set")
  call summarise()

contains

  subroutine solve_by_callback()
    type(trestle_problem) :: problem
    type(trestle_solver) :: solver
    real(dp) :: x(2)
    x = START
    call problem%create(2)
    call problem%set_objective(objective)
    call problem%set_bounds([-2.0_dp, -2.0_dp], UPPER)
    call solver%create()
    call solver%solve(problem, x)
    call check(near(x, BOUNDED, 1e-6_dp), "a solve by callback finds the minimum under traps")
    call check(callbacks_halt, "callbacks run with the program's traps")
    call solver%free()
    call problem%free()
  end subroutine

  subroutine solve_by_setulb()
    real(dp) :: x(2), f, g(2), wa(400), dsave(29)
    integer :: iwa(6), isave(44)
    character(60) :: task, csave
    logical :: lsave(4)
    x = START
    task = "START"
    do while (task == "START" .or. task(1:2) == "FG" .or. task == "NEW_X")
      call setulb(2, 5, x, UPPER, UPPER, [3, 0], f, g, 0.0_dp, 1e-8_dp, wa, iwa, task, -1, csave, lsave, isave, dsave)
      if (task(1:2) == "FG") call evaluate(x, f, g)
    end do
    call check(near(x, BOUNDED, 1e-6_dp), "setulb finds the minimum under traps")
  end subroutine
end program
