! L-BFGS-B 3.0's entry point, SETULB, on top of Trestle. MIT OR Apache-2.0.
!
! Compile this file after trestle.f90, and link both with Trestle in place of L-BFGS-B.
! docs/fortran.md lists what is the same and what is not.

module trestle_lbfgsb
  use, intrinsic :: iso_c_binding, only: c_double, c_f_pointer, c_intptr_t, c_loc, c_null_ptr
  use, intrinsic :: ieee_arithmetic, only: ieee_positive_inf, ieee_value
  use trestle
  implicit none
  private
  public :: advance

  ! The entries of isave and dsave that L-BFGS-B documents and that have a meaning here.
  integer, parameter :: ITERATION = 30, EVALUATIONS = 34, RECENT_EVALUATIONS = 36, FREE = 38, ACTIVE = 39
  integer, parameter :: PREVIOUS_F = 2, TOLERANCE = 3, STEP_NORM = 4, PRECISION = 5, PROJECTED_GRADIENT = 13
  ! The largest quasi_newton_memory.
  integer, parameter :: MOST_CORRECTIONS = 200

  character(*), parameter :: SMALL_GRADIENT = "CONVERGENCE: NORM_OF_PROJECTED_GRADIENT_<=_PGTOL"
  character(*), parameter :: SMALL_REDUCTION = "CONVERGENCE: REL_REDUCTION_OF_F_<=_FACTR*EPSMCH"
  character(*), parameter :: ABNORMAL = "ABNORMAL_TERMINATION_IN_LNSRCH"

  type :: session
    type(trestle_problem) :: problem
    type(trestle_solver) :: solver
    real(c_double), allocatable :: lower(:), upper(:)
    !> f at the last iterate, and the evaluations that had been made by then.
    real(c_double) :: f = 0
    integer :: evaluations = 0
  end type

  !> What csave holds during a solve. The seal ties the session to the caller's workspace.
  type :: ticket
    character(8) :: mark = "TRESTLE"
    integer(c_intptr_t) :: address, seal
  end type

contains

  !> One call of setulb.
  subroutine advance(m, x, l, u, nbd, f, g, factr, pgtol, workspace, task, iprint, csave, lsave, isave, dsave)
    integer, intent(in) :: m, nbd(:), iprint
    real(c_double), intent(inout) :: x(:), f, g(:), dsave(:)
    real(c_double), intent(in) :: l(:), u(:), factr, pgtol
    real(c_double), target :: workspace
    character(*), intent(inout) :: task, csave
    logical, intent(inout) :: lsave(:)
    integer, intent(inout) :: isave(:)
    type(session), pointer :: state
    integer(c_intptr_t) :: home

    home = transfer(c_loc(workspace), home)
    if (task == "START") then
      ! Many drivers leave their loop without a last call, and start again with the same arrays.
      call close_session(session_in(csave, home), csave)
      isave = 0
      dsave = 0
      task = fault_in(size(x), m, l, u, nbd, factr)
      if (task /= "START") return
      allocate (state)
      csave = transfer(ticket_for(state, home), repeat(" ", storage_size(ticket_for(state, home)) / 8))
      call begin(state, m, x, l, u, nbd, pgtol, task)
      lsave(:3) = [any(x < state%lower .or. x > state%upper), any(nbd /= 0), all(nbd == 2)]
      dsave([TOLERANCE, PRECISION]) = [factr, 1.0_c_double] * epsilon(f)
    else
      state => session_in(csave)
      if (.not. associated(state)) then
        if (is_running(task)) task = "ERROR: NO SOLVE IS UNDER WAY"
        return
      end if
      if (task(1:2) == "FG") call hand_over(state, f, g)
      if (task(1:5) == "NEW_X") task = verdict(f, pgtol, dsave)
    end if

    if (is_running(task)) call run(state, x, f, g, task, isave, dsave)
    if (task == "NEW_X" .and. iprint > 0) then
      if (mod(isave(ITERATION), iprint) == 0) call show(f, isave, dsave)
    end if
    if (is_running(task)) return

    if (task(1:4) == "STOP") call take_best(state, x, f, g, dsave)
    call close_session(state, csave)
    if (iprint >= 0) call show(f, isave, dsave)
    if (iprint >= 0) print "(a)", trim(task)
  end subroutine

  logical function is_running(task)
    character(*), intent(in) :: task
    is_running = task == "START" .or. task(1:2) == "FG" .or. task(1:5) == "NEW_X"
  end function

  type(ticket) function ticket_for(state, home)
    type(session), pointer, intent(in) :: state
    integer(c_intptr_t), intent(in) :: home
    ticket_for%address = transfer(c_loc(state), home)
    ticket_for%seal = ieor(ticket_for%address, home)
  end function

  !> The session that csave names, if any. With `home`, only one that began with that workspace.
  function session_in(csave, home) result(state)
    character(*), intent(in) :: csave
    integer(c_intptr_t), intent(in), optional :: home
    type(session), pointer :: state
    type(ticket) :: found
    state => null()
    found = transfer(csave, ticket(address=0, seal=0))
    if (found%mark /= "TRESTLE") return
    if (present(home)) then
      if (found%seal /= ieor(found%address, home)) return
    end if
    call c_f_pointer(transfer(found%address, c_null_ptr), state)
  end function

  subroutine close_session(state, csave)
    type(session), pointer, intent(in) :: state
    character(*), intent(out) :: csave
    type(session), pointer :: doomed
    csave = ""
    if (.not. associated(state)) return
    call state%solver%free()
    call state%problem%free()
    doomed => state
    deallocate (doomed)
  end subroutine

  !> The task for invalid input, or "START". Of several faults, L-BFGS-B too names the last.
  character(60) function fault_in(n, m, l, u, nbd, factr) result(task)
    integer, intent(in) :: n, m, nbd(:)
    real(c_double), intent(in) :: l(:), u(:), factr
    integer :: i
    task = "START"
    if (n <= 0) task = "ERROR: N .LE. 0"
    if (m <= 0) task = "ERROR: M .LE. 0"
    if (factr < 0) task = "ERROR: FACTR .LT. 0"
    do i = 1, n
      if (nbd(i) < 0 .or. nbd(i) > 3) task = "ERROR: INVALID NBD"
      if (nbd(i) /= 2) cycle
      if (l(i) > u(i)) task = "ERROR: NO FEASIBLE SOLUTION"
    end do
  end function

  subroutine begin(state, m, x, l, u, nbd, pgtol, task)
    type(session), intent(inout) :: state
    integer, intent(in) :: m, nbd(:)
    real(c_double), intent(in) :: x(:), l(:), u(:), pgtol
    character(*), intent(inout) :: task
    real(c_double) :: infinity
    integer :: stat
    infinity = ieee_value(infinity, ieee_positive_inf)
    state%lower = merge(l, -infinity, nbd == 1 .or. nbd == 2)
    state%upper = merge(u, infinity, nbd == 2 .or. nbd == 3)
    associate (problem => state%problem, solver => state%solver)
      call problem%create(size(x))
      call problem%set_objective()
      call problem%set_bounds(state%lower, state%upper, stat)
      if (stat /= TRESTLE_OK) then
        task = "ERROR: "//problem%message()
        return
      end if
      call solver%create()
      call solver%set_progress()
      call solver%set("quasi_newton_memory", min(m, MOST_CORRECTIONS))
      ! The caller counts the iterations, and stops when it has had enough.
      call solver%set("max_iterations", "inf")
      call solver%set("gradient_tolerance", merge(pgtol, 0.0_c_double, pgtol > 0), stat)
      if (stat == TRESTLE_OK) call solver%start(problem, x, stat)
      if (stat /= TRESTLE_OK) task = "ERROR: "//solver%message()
    end associate
  end subroutine

  subroutine hand_over(state, f, g)
    type(session), intent(inout) :: state
    real(c_double), intent(in) :: f, g(:)
    real(c_double), pointer :: answer(:)
    answer => state%solver%array(TRESTLE_ARRAY_VALUES)
    answer = f
    answer => state%solver%array(TRESTLE_ARRAY_GRADIENTS)
    if (size(answer) > 0) answer = g
  end subroutine

  !> L-BFGS-B's two tests, which it makes once the caller has seen the iterate.
  character(60) function verdict(f, pgtol, dsave) result(task)
    real(c_double), intent(in) :: f, pgtol, dsave(:)
    associate (before => dsave(PREVIOUS_F))
      task = "NEW_X"
      if (before - f <= dsave(TOLERANCE) * max(abs(before), abs(f), 1.0_c_double)) task = SMALL_REDUCTION
      if (dsave(PROJECTED_GRADIENT) <= pgtol) task = SMALL_GRADIENT
    end associate
  end function

  !> Steps the solve until the caller has something to do.
  subroutine run(state, x, f, g, task, isave, dsave)
    type(session), intent(inout) :: state
    real(c_double), intent(inout) :: x(:), f, g(:), dsave(:)
    character(*), intent(inout) :: task
    integer, intent(inout) :: isave(:)
    type(trestle_report) :: report
    real(c_double), pointer :: at(:)
    integer :: request, stat
    do
      call state%solver%step(request, stat=stat)
      report = state%solver%report()
      select case (request)
      case (TRESTLE_REQUEST_OBJECTIVE)
        at => state%solver%array(TRESTLE_ARRAY_X)
        x = at
        task = merge("FG_START ", "FG_LNSRCH", task == "START")
        isave(EVALUATIONS) = isave(EVALUATIONS) + 1
        return
      case (TRESTLE_REQUEST_PROGRESS)
        if (report%count(TRESTLE_COUNT_ITERATIONS) == 0) then
          state%f = report%number(TRESTLE_NUMBER_F)
          state%evaluations = isave(EVALUATIONS)
        else if (report%number(TRESTLE_NUMBER_ACCEPTED) > 0) then
          call take_point(report, x, f, g, dsave)
          call count_iterate(state, x, f, isave, dsave)
          task = "NEW_X"
          return
        end if
      case (TRESTLE_REQUEST_DONE)
        call take_best(state, x, f, g, dsave)
        task = ABNORMAL
        if (report%status() == TRESTLE_STATUS_CONVERGED) task = SMALL_GRADIENT
        if (stat /= TRESTLE_OK) task = "ERROR: "//state%solver%message()
        return
      end select
    end do
  end subroutine

  subroutine take_point(report, x, f, g, dsave)
    type(trestle_report), intent(in) :: report
    real(c_double), intent(inout) :: x(:), f, g(:), dsave(:)
    x = report%vector(TRESTLE_VECTOR_X)
    f = report%number(TRESTLE_NUMBER_F)
    g = report%vector(TRESTLE_VECTOR_GRADIENT)
    dsave(STEP_NORM) = report%number(TRESTLE_NUMBER_STEP_NORM)
    dsave(PROJECTED_GRADIENT) = report%number(TRESTLE_NUMBER_OPTIMALITY)
  end subroutine

  !> Ends the solve, and takes its best point if it got as far as to have one.
  subroutine take_best(state, x, f, g, dsave)
    type(session), intent(inout) :: state
    real(c_double), intent(inout) :: x(:), f, g(:), dsave(:)
    type(trestle_report) :: report
    call state%solver%stop()
    report = state%solver%report()
    if (report%status() /= TRESTLE_STATUS_NONE) call take_point(report, x, f, g, dsave)
  end subroutine

  subroutine count_iterate(state, x, f, isave, dsave)
    type(session), intent(inout) :: state
    real(c_double), intent(in) :: x(:), f
    integer, intent(inout) :: isave(:)
    real(c_double), intent(inout) :: dsave(:)
    isave(ITERATION) = isave(ITERATION) + 1
    isave(RECENT_EVALUATIONS) = isave(EVALUATIONS) - state%evaluations
    isave(FREE) = count(state%lower < x .and. x < state%upper)
    isave(ACTIVE) = size(x) - isave(FREE)
    dsave(PREVIOUS_F) = state%f
    state%f = f
    state%evaluations = isave(EVALUATIONS)
  end subroutine

  subroutine show(f, isave, dsave)
    real(c_double), intent(in) :: f, dsave(:)
    integer, intent(in) :: isave(:)
    print "(a, i6, a, i6, a, es20.12, a, es10.3)", "iteration", isave(ITERATION), "  evaluations", isave(EVALUATIONS), &
        "  f", f, "  projected gradient", dsave(PROJECTED_GRADIENT)
  end subroutine
end module trestle_lbfgsb

!> External, since its callers declare no interface. Trestle allocates its own workspace.
subroutine setulb(n, m, x, l, u, nbd, f, g, factr, pgtol, wa, iwa, task, iprint, csave, lsave, isave, dsave)
  use trestle_lbfgsb, only: advance
  implicit none
  integer :: n, m, nbd(n), iwa(*), iprint, isave(44)
  double precision :: x(n), l(n), u(n), f, g(n), factr, pgtol, wa(*), dsave(29)
  character(60) :: task, csave
  logical :: lsave(4)
  call advance(m, x, l, u, nbd, f, g, factr, pgtol, wa(1), task, iprint, csave, lsave, isave, dsave)
end subroutine
