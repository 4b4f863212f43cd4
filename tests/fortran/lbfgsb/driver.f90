!> A program written for L-BFGS-B, which knows nothing of Trestle. Linked with either, it must print
!> the same: each problem's minimum, rounded, and the task of each way to end.
program driver
  implicit none
  integer, parameter :: dp = kind(1d0), MOST = 400, M = 6
  real(dp) :: x(MOST), l(MOST), u(MOST), g(MOST), f, wa(2 * M * MOST + 5 * MOST + 11 * M * M + 8 * M), dsave(29)
  integer :: nbd(MOST), iwa(3 * MOST), isave(44), n, problem, i
  character(60) :: task, csave = ""
  logical :: lsave(4)
  external :: setulb

  do problem = 1, 3
    call pose()
    call minimise(M, 0.0_dp, 1e-7_dp, huge(1))
    print "(a, i0, a, f14.9, a, 3f9.4, 3l2)", "problem ", problem, ": f", f, "  x", x(1), x(n / 2), x(n), lsave(:3)
    call pose()
    call minimise(M, 1e9_dp, 0.0_dp, huge(1))
  end do

  problem = 2
  do i = 1, 2
    ! The first of these leaves without a last call, as many drivers do.
    call pose()
    call minimise(M, 0.0_dp, 0.0_dp, 3)
  end do
  call setulb(n, M, x, l, u, nbd, f, g, 0.0_dp, 0.0_dp, wa, iwa, task, -1, csave, lsave, isave, dsave)
  print "(a)", trim(task)

  call minimise(M, -1.0_dp, 0.0_dp, 1)
  l(2) = u(2) + 1
  call minimise(M, 0.0_dp, 0.0_dp, 1)
  nbd(2) = 4
  call minimise(M, 0.0_dp, 0.0_dp, 1)

contains

  subroutine pose()
    select case (problem)
    case (1) ! a valley with every kind of bound, from outside them
      n = 24
      nbd(:n) = [(mod(i, 4), i=1, n)]
      l = 1.05_dp
      u(:n) = merge(1.5_dp, 0.9_dp, nbd(:n) == 2)
      x = 2
    case (2) ! a loaded string above an obstacle
      n = 60
      nbd = 2
      l = -0.1_dp
      u = 1
      x = 0
    case (3) ! no bounds, whatever l and u hold
      n = MOST
      nbd = 0
      l = 1
      u = -1
      x = 0
    end select
  end subroutine

  subroutine evaluate()
    real(dp) :: r(n + 1)
    select case (problem)
    case (1)
      r(:n - 1) = x(2:n) - x(:n - 1)**2
      f = sum((x(:n) - 1)**2 + 0.5_dp * [r(:n - 1), 0.0_dp]**2)
      g(:n) = 2 * (x(:n) - 1) - 2 * x(:n) * [r(:n - 1), 0.0_dp] + [0.0_dp, r(:n - 1)]
    case (2)
      r = [x(:n), 0.0_dp] - [0.0_dp, x(:n)]
      f = n * sum(r**2) / 2 + 3 * sum(x(:n)) / n
      g(:n) = n * (r(:n) - r(2:)) + 3.0_dp / n
    case (3)
      r(:n) = [(1 + real(i, dp) / n, i=1, n)]
      f = sum(exp(x(:n)) - r(:n) * x(:n)) / n
      g(:n) = (exp(x(:n)) - r(:n)) / n
    end select
  end subroutine

  subroutine minimise(corrections, factr, pgtol, iterations)
    integer, intent(in) :: corrections, iterations
    real(dp), intent(in) :: factr, pgtol
    integer :: evaluations, iterates, at
    real(dp) :: reported, iterate(n)
    character(*), parameter :: WORDS(*) = [character(4) :: "STAR", "FG", "CONV", "WARN", "ERRO"]
    evaluations = 0
    iterates = 0
    at = 3 * n + 2 * M * n + 11 * M**2
    task = "START"
    do
      ! Some wrappers keep only which of the line search's words csave holds.
      if (csave(1:2) /= "FG") csave = "START"
      call setulb(n, corrections, x, l, u, nbd, f, g, factr, pgtol, wa, iwa, task, -1, csave, lsave, isave, dsave)
      if (all(csave(1:4) /= WORDS)) print "(a)", "csave is none of its words"
      if (task(1:2) == "FG") then
        if (iterates > 0) then
          if (any(abs(wa(at + 1:at + n) - iterate) > 0)) print "(a)", "wa does not hold the last iterate"
        end if
        if (evaluations == 0 .neqv. task == "FG_START") print "(a)", "FG_START is not the first request alone"
        if (maxval(abs(projected(x(:n)) - x(:n))) > 0) print "(a)", "x is outside the bounds"
        evaluations = evaluations + 1
        call evaluate()
      else if (task(1:5) == "NEW_X") then
        iterates = iterates + 1
        iterate = x(:n)
        if (isave(30) /= iterates .or. isave(34) /= evaluations) print "(a)", "isave has wrong counts"
        if (abs(dsave(13) - projected_gradient()) > 1e-14_dp) print "(a)", "dsave(13) is wrong"
        if (iterates < iterations) cycle
        task = "STOP: ENOUGH"
        exit
      else
        exit
      end if
    end do
    print "(a)", trim(task)
    if (task(1:4) /= "CONV") return
    reported = f
    call evaluate()
    if (abs(f - reported) > 0) print "(a)", "f is not the value at x"
    if (index(task, "PGTOL") > 0 .and. projected_gradient() > pgtol) print "(a)", "pgtol is not met"
    if (index(task, "FACTR") == 0) return
    if (dsave(2) - f > factr * epsilon(f) * max(abs(f), abs(dsave(2)), 1.0_dp)) print "(a)", "factr is not met"
  end subroutine

  function projected(y)
    real(dp), intent(in) :: y(n)
    real(dp) :: projected(n)
    projected = merge(max(y, l(:n)), y, nbd(:n) == 1 .or. nbd(:n) == 2)
    projected = merge(min(projected, u(:n)), projected, nbd(:n) >= 2)
  end function

  real(dp) function projected_gradient()
    projected_gradient = maxval(abs(projected(x(:n) - g(:n)) - x(:n)))
  end function
end program
