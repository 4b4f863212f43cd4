!> A driver for MINPACK's four simple entry points. It prints the same with MINPACK and with Trestle.
module models
  implicit none
  !> Fifteen observations, with a rational model in three parameters (Bard 1970).
  double precision, parameter :: Y(15) = [14, 18, 22, 25, 29, 32, 35, 39, 37, 58, 73, 96, 134, 210, 439] / 1d2
  integer :: calls = 0, last_call = 0
contains
  subroutine bard(m, n, x, fvec, fjac, ldfjac, iflag)
    integer :: m, n, ldfjac, iflag, i
    double precision :: x(n), fvec(m), fjac(ldfjac, n), v, w
    do i = 1, m
      v = 16 - i
      w = min(i, 16 - i)
      if (iflag == 1) fvec(i) = Y(i) - x(1) - i / (v * x(2) + w * x(3))
      ! As many drivers do, this takes fvec to hold the residuals at x.
      if (iflag == 2) fjac(i, :) = [-1d0, [v, w] * (Y(i) - x(1) - fvec(i))**2 / i]
    end do
    calls = calls + 1
    if (calls == last_call) iflag = -7
  end subroutine

  subroutine bard_alone(m, n, x, fvec, iflag)
    integer :: m, n, iflag, first
    double precision :: x(n), fvec(m), unused(m, n)
    first = 1
    call bard(m, n, x, fvec, unused, m, first)
    if (first < 0) iflag = first
  end subroutine

  !> Broyden's tridiagonal system.
  subroutine band(n, x, fvec, fjac, ldfjac, iflag)
    integer :: n, ldfjac, iflag, i
    double precision :: x(n), fvec(n), fjac(ldfjac, n)
    if (iflag == 1) call band_alone(n, x, fvec, iflag)
    if (iflag /= 2) return
    fjac(:n, :) = 0
    do i = 1, n
      fjac(i, max(i - 1, 1)) = -1
      fjac(i, min(i + 1, n)) = -2
      fjac(i, i) = 3 - 4 * x(i)
    end do
  end subroutine

  subroutine band_alone(n, x, fvec, iflag)
    integer :: n, iflag
    double precision :: x(n), fvec(n)
    fvec = (3 - 2 * x) * x - eoshift(x, -1) - 2 * eoshift(x, 1) + 1
  end subroutine

  subroutine rootless(n, x, fvec, iflag)
    integer :: n, iflag
    double precision :: x(n), fvec(n)
    fvec = x**2 + 1
  end subroutine

  !> Solves another problem inside each call.
  subroutine nested(m, n, x, fvec, iflag)
    integer :: m, n, iflag, info
    double precision :: x(n), fvec(m), root(1), r(1), wa(8)
    root = -1
    call hybrd1(band_alone, 1, root, r, 1d-12, info, wa, size(wa))
    fvec = x(1) - root(1) * [1, 3]
  end subroutine
end module

program minpack_driver
  use models
  implicit none
  double precision, external :: dpmpar, enorm
  double precision :: x(9), fvec(15), fjac(16, 9), wa(200), tol
  integer :: info, infos(3), ipvt(3), j

  tol = sqrt(dpmpar(1))
  print "(a, 3es11.2e3)", "constants", (dpmpar(j), j=1, 3)
  print "(a, 2es11.2e3)", "norms", enorm(2, [3d200, 4d200]), enorm(2, [3d-200, 4d-200])

  x = 1
  call lmder1(bard, 15, 3, x, fvec, fjac, 16, tol, info, ipvt, wa, 30)
  print "(a, i2, 3f8.4, f11.8)", "lmder1", info, x(:3), enorm(15, fvec)
  print "(a, 3i2, 6f7.3)", "  its factor", ipvt, (abs(fjac(:j, j)), j=1, 3)
  x = 1
  call lmdif1(bard_alone, 15, 3, x, fvec, tol, info, ipvt, wa, 75)
  print "(a, i2, 3f8.4, f11.8)", "lmdif1", info, x(:3), enorm(15, fvec)

  x = -1
  call hybrj1(band, 9, x, fvec, fjac, 16, tol, info, wa, 99)
  print "(a, i2, 9f9.5, l2)", "hybrj1", info, x, enorm(9, fvec) < 1d-7
  print "(a, f9.6)", "  its factor", sum(matmul(transpose(fjac(:9, :)), fjac(:9, :))**2)
  x = -1
  call hybrd1(band_alone, 9, x, fvec, tol, info, wa, 180)
  print "(a, i2, 9f9.5, l2)", "hybrd1", info, x, enorm(9, fvec) < 1d-7
  call hybrd1(rootless, 1, x, fvec, tol, info, wa, 8)
  print "(a, i2, f6.2)", "no root", info, fvec(1)
  call lmdif1(nested, 2, 1, x, fvec, tol, info, ipvt, wa, 9)
  print "(a, l2, f9.5)", "nested", info >= 1 .and. info <= 4, x(1)

  do last_call = 1, 3
    x = 1
    calls = 0
    call lmder1(bard, 15, 3, x, fvec, fjac, 16, tol, info, ipvt, wa, 30)
    print "(a, 2i3, 3f4.1)", "stopped", info, calls, x(:3)
  end do

  calls = 0
  call lmder1(bard, 15, 3, x, fvec, fjac, 14, tol, infos(1), ipvt, wa, 30)
  call lmdif1(bard_alone, 15, 3, x, fvec, tol, infos(2), ipvt, wa, 74)
  call hybrd1(band_alone, 9, x, fvec, -tol, infos(3), wa, 180)
  call hybrj1(band, 0, x, fvec, fjac, 16, tol, info, wa, 99)
  print "(a, 5i2)", "improper", infos, info, calls
end program
