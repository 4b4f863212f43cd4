!> A program that stores all of setulb's arguments, and goes on from them later.
!>
!> With a file as its argument, it reads the arguments from there, makes one call, and writes them back.
module stored_solves
  use checks
  implicit none
  integer, parameter :: N = 12, M = 4
  real(dp), parameter :: PGTOL = 1e-6_dp
  external :: setulb

  type :: arguments
    real(dp) :: x(N) = -1.2_dp, f = 0, g(N) = 0, wa(2 * M * N + 5 * N + 11 * M * M + 8 * M) = 0, dsave(29) = 0
    integer :: iwa(3 * N) = 0, isave(44) = 0
    character(60) :: task = "START", csave = ""
    logical :: lsave(4) = .false.
  end type

contains

  !> Calls setulb, and evaluates a chain of Rosenbrock's valleys with x(1) <= 0.8 if it asks.
  subroutine advance(a, corrections)
    type(arguments), intent(inout) :: a
    integer, intent(in), optional :: corrections
    real(dp) :: bound(N), r(N - 1)
    integer :: nbd(N), given
    bound = 0.8_dp
    nbd = 0
    nbd(1) = 3
    given = M
    if (present(corrections)) given = corrections
    call setulb(N, given, a%x, bound, bound, nbd, a%f, a%g, 0.0_dp, PGTOL, a%wa, a%iwa, a%task, -1, a%csave, a%lsave, &
        a%isave, a%dsave)
    if (a%task(1:2) /= "FG") return
    r = a%x(2:) - a%x(:N - 1)**2
    a%f = 4 * sum(r**2) + sum((a%x - 1)**2)
    a%g = 2 * (a%x - 1) - 16 * a%x * [r, 0.0_dp] + 8 * [0.0_dp, r]
  end subroutine

  logical function is_running(a)
    type(arguments), intent(in) :: a
    is_running = any(a%task(1:3) == ["STA", "FG_", "NEW"])
  end function

  !> The conditions for a minimum, in which the bound is active.
  logical function is_solved(a)
    type(arguments), intent(in) :: a
    type(arguments) :: again
    again%x = a%x
    call advance(again)
    is_solved = a%task(1:4) == "CONV" .and. near(again%g(2:), 0 * a%g(2:), PGTOL) .and. again%g(1) < 0 &
        .and. near([a%x(1), a%f], [0.8_dp, again%f], 0.0_dp)
  end function

  subroutine run_until(a, iteration)
    type(arguments), intent(inout) :: a
    integer, intent(in) :: iteration
    do while (is_running(a))
      call advance(a)
      if (a%isave(30) == iteration) exit
    end do
  end subroutine

  !> Leaves `a` with a state that no solve in this process has.
  subroutine make_stale(a)
    type(arguments), intent(inout) :: a
    type(arguments) :: copy
    copy = a
    a%task = "STOP"
    call advance(a)
    a = copy
  end subroutine

  subroutine store(a, file)
    type(arguments), intent(in) :: a
    character(*), intent(in) :: file
    integer :: unit
    open (newunit=unit, file=file, status="replace")
    write (unit, "(a)") trim(a%task), trim(a%csave)
    write (unit, "(4l2)") a%lsave
    write (unit, "(11(1x, i0))") a%isave, a%iwa
    write (unit, "(4es25.16e3)") a%x, a%f, a%g, a%dsave, a%wa
    close (unit)
  end subroutine

  type(arguments) function restored(file) result(a)
    character(*), intent(in) :: file
    integer :: unit
    open (newunit=unit, file=file, status="old")
    read (unit, "(a)") a%task, a%csave
    read (unit, *) a%lsave, a%isave, a%iwa, a%x, a%f, a%g, a%dsave, a%wa
    close (unit)
  end function
end module

program checkpoints
  use stored_solves
  implicit none
  type(arguments) :: unbroken
  character(1000) :: file

  if (command_argument_count() == 1) then
    call get_command_argument(1, file)
    unbroken = restored(trim(file))
    call advance(unbroken)
    call store(unbroken, trim(file))
  else
    call run_until(unbroken, -1)
    call check(is_solved(unbroken), "an unbroken solve finds the minimum")
    call resume_once_at_each_call()
    call make_each_call_in_a_new_process()
    call open_the_stored_checkpoint()
    call move_the_arrays()
    call interleave_many_solves()
    call stop_after_resuming()
    call bring_foreign_states()
    call summarise()
  end if

contains

  subroutine resume_once_at_each_call()
    type(arguments) :: a
    integer :: calls, k, most
    logical :: are_solved
    are_solved = .true.
    most = 0
    do calls = 1, unbroken%isave(30) + unbroken%isave(34), 3
      a = arguments()
      do k = 1, calls
        call advance(a)
      end do
      call make_stale(a)
      call run_until(a, -1)
      are_solved = is_solved(a) .and. are_solved
      most = max(most, a%isave(34))
    end do
    call check(are_solved, "a solve resumes after any call")
    call check(3 * most <= 4 * unbroken%isave(34), "resuming costs few evaluations")
  end subroutine

  subroutine make_each_call_in_a_new_process()
    type(arguments) :: a
    character(1000) :: program
    integer :: status
    call get_command_argument(0, program)
    file = trim(program)//".checkpoint"
    call store(a, trim(file))
    status = 0
    do while (is_running(a) .and. status == 0)
      call execute_command_line(trim(program)//" "//trim(file), exitstat=status)
      a = restored(trim(file))
    end do
    call check(is_solved(a), "a solve goes on with each call in a new process")
    call check(2 * a%isave(34) <= 3 * unbroken%isave(34), "it keeps its quasi-Newton model")
  end subroutine

  subroutine open_the_stored_checkpoint()
    type(arguments) :: a
    a = restored("tests/fortran/lbfgsb/checkpoint-1.txt")
    call check(a%task == "NEW_X" .and. a%isave(2) == 1 .and. a%isave(30) == 10, "the stored file is of version 1")
    call run_until(a, -1)
    call check(is_solved(a) .and. 2 * a%isave(34) <= 3 * unbroken%isave(34), "a checkpoint of version 1 resumes")
  end subroutine

  subroutine move_the_arrays()
    type(arguments) :: here, there
    do while (is_running(here))
      there = here
      call advance(there)
      here = there
      if (is_running(here)) call advance(here)
    end do
    call check(near(here%x, unbroken%x, 0.0_dp), "arrays that are only moved give the same iterates")
  end subroutine

  subroutine interleave_many_solves()
    type(arguments), allocatable :: many(:)
    integer :: k
    allocate (many(70))
    do k = 1, size(many)
      call run_until(many(k), 2)
    end do
    call run_until(many(1), -1)
    call run_until(many(70), -1)
    call check(is_solved(many(1)), "a solve that newer ones have displaced goes on")
    call check(near(many(70)%x, unbroken%x, 0.0_dp), "a recent one is not disturbed")
  end subroutine

  subroutine stop_after_resuming()
    type(arguments) :: a, iterate
    call run_until(a, 5)
    iterate = a
    call advance(a)
    call make_stale(a)
    a%task = "STOP: ENOUGH"
    call advance(a)
    call check(a%task == "STOP: ENOUGH" .and. near([a%x, a%f, a%g], [iterate%x, iterate%f, iterate%g], 0.0_dp), &
        "STOP gives the stored iterate")
  end subroutine

  subroutine bring_foreign_states()
    type(arguments) :: a, good
    integer :: k
    logical :: are_answered
    call run_until(good, 5)
    call make_stale(good)

    a%task = "NEW_X"
    call advance(a)
    call check(a%task == "ERROR: NO SOLVE IS UNDER WAY", "arrays that never started are refused")
    a = unbroken
    a%task = "FG_LNSRCH"
    call advance(a)
    call check(a%task == "ERROR: NO SOLVE IS UNDER WAY", "arrays of a solve that has ended are refused")
    a = good
    call advance(a, M - 1)
    call check(a%task == "ERROR: THE STATE IS FOR ANOTHER N OR M", "another m is refused")
    a = good
    a%isave(2) = 2
    call advance(a)
    call check(a%task == "ERROR: THE STATE IS FROM A LATER VERSION OF TRESTLE", "a later version is refused")
    a = good
    a%wa = 0
    call advance(a)
    call check(a%task == "ERROR: WA AND ISAVE ARE NOT FROM THE SAME CALL", "a workspace that was not stored is refused")

    are_answered = .true.
    do k = -size(a%isave), size(a%isave)
      a = good
      a%isave(max(abs(k), 1)) = sign(2000000000, k)
      call advance(a)
      are_answered = are_answered .and. any(a%task(1:2) == ["FG", "ER", "AB"]) .and. index(a%task, "fault") == 0
    end do
    call check(are_answered, "a damaged isave gives a request, an error or an abnormal end")
  end subroutine
end program
