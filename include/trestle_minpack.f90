! MINPACK's LMDER1, LMDIF1, HYBRD1 and HYBRJ1, on top of Trestle. MIT OR Apache-2.0.
!
! Compile this file after trestle.f90, and link both with Trestle in place of MINPACK. It also has
! ENORM and DPMPAR, which most drivers call. docs/fortran.md lists what is the same and what is not.

!> One solve, as a sequence of calls of the user's routine.
module trestle_minpack
  use, intrinsic :: iso_c_binding, only: c_double
  use trestle
  implicit none
  private
  public :: triangularise

  !> The values of iflag.
  integer, parameter :: WANTS_RESIDUALS = 1, WANTS_JACOBIAN = 2
  !> The root_error up to which x is a root: if the solve has converged, and otherwise.
  real(c_double), parameter :: ROOT = 2e-10_c_double, EXACT_ROOT = 1e-14_c_double
  !> A confirmed minimum has its sum of squares to this relative error.
  real(c_double), parameter :: CONFIRMED = 1e-10_c_double

  type, public :: session
    !> The arguments of the user's routine.
    real(c_double), allocatable :: x(:)
    integer :: iflag = 0
    !> The Jacobian at the answer, or zeros if it is not known.
    real(c_double), allocatable :: jacobian(:, :)
    type(trestle_problem), private :: problem
    type(trestle_solver), private :: solver
    integer, private :: m = 0, request = TRESTLE_REQUEST_DONE, error = TRESTLE_OK
  contains
    procedure :: begin, needs_call, answer, end_fit, end_system
  end type

contains

  subroutine begin(self, m, x, tol, has_jacobian)
    class(session), intent(inout) :: self
    integer, intent(in) :: m
    real(c_double), intent(in) :: x(:), tol
    logical, intent(in) :: has_jacobian
    self%m = m
    call self%problem%create(size(x))
    call self%problem%set_residuals(m)
    if (has_jacobian) call self%problem%set_jacobian()
    call self%solver%create()
    call self%solver%set("max_evaluations", merge(100, 200, has_jacobian) * (size(x) + 1.0_c_double))
    call self%solver%set("covariance", "none")
    if (tol >= CONFIRMED) then
      call self%solver%set("function_tolerance", tol)
      call self%solver%set("confirm_minimum", .true.)
    end if
    call self%solver%start(self%problem, x, self%error)
  end subroutine

  !> Runs to the next call, and sets its x and iflag. False once the solve has ended.
  logical function needs_call(self)
    class(session), intent(inout) :: self
    real(c_double), pointer :: x(:)
    needs_call = .false.
    do while (self%error == TRESTLE_OK .and. .not. needs_call)
      call self%solver%step(self%request, merge(TRESTLE_STOP, TRESTLE_CONTINUE, self%iflag < 0), self%error)
      if (self%request == TRESTLE_REQUEST_DONE) return
      needs_call = any(self%request == [TRESTLE_REQUEST_RESIDUALS, TRESTLE_REQUEST_JACOBIAN])
    end do
    if (.not. needs_call) return
    x => self%solver%array(TRESTLE_ARRAY_X)
    self%x = x
    self%iflag = merge(WANTS_RESIDUALS, WANTS_JACOBIAN, self%request == TRESTLE_REQUEST_RESIDUALS)
  end function

  subroutine answer(self, fvec, fjac)
    class(session), intent(inout) :: self
    real(c_double), intent(in) :: fvec(:)
    real(c_double), intent(in), optional :: fjac(:, :)
    real(c_double), pointer :: residuals(:)
    type(trestle_jacobian) :: jacobian
    if (self%iflag < 0) return
    if (self%request == TRESTLE_REQUEST_RESIDUALS) then
      residuals => self%solver%array(TRESTLE_ARRAY_VALUES)
      residuals = fvec
    else
      jacobian = self%solver%jacobian()
      call jacobian%set_dense(fjac(:self%m, :))
    end if
  end subroutine

  !> Ends the solve, and gives the info of lmder1 and lmdif1.
  subroutine end_fit(self, x, fvec, info)
    class(session), intent(inout) :: self
    real(c_double), intent(inout) :: x(:), fvec(:)
    integer, intent(out) :: info
    call finish(self, x, fvec, info, at_root=2, at_minimum=1, at_limit=5, at_stall=6)
  end subroutine

  !> Ends the solve, and gives the info of hybrd1 and hybrj1.
  subroutine end_system(self, x, fvec, info)
    class(session), intent(inout) :: self
    real(c_double), intent(inout) :: x(:), fvec(:)
    integer, intent(out) :: info
    call finish(self, x, fvec, info, at_root=1, at_minimum=4, at_limit=2, at_stall=4)
  end subroutine

  subroutine finish(self, x, fvec, info, at_root, at_minimum, at_limit, at_stall)
    use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
    class(session), intent(inout) :: self
    real(c_double), intent(inout) :: x(:), fvec(:)
    integer, intent(out) :: info
    integer, intent(in) :: at_root, at_minimum, at_limit, at_stall
    type(trestle_report) :: report
    integer, allocatable :: starts(:), rows(:)
    real(c_double), allocatable :: values(:)
    real(c_double) :: root_error

    report = self%solver%report()
    select case (report%status())
    case (TRESTLE_STATUS_CONVERGED)
      info = at_minimum
    case (TRESTLE_STATUS_EVALUATION_LIMIT, TRESTLE_STATUS_ITERATION_LIMIT)
      info = at_limit
    case (TRESTLE_STATUS_STALLED, TRESTLE_STATUS_UNBOUNDED)
      info = at_stall
    case default
      info = 0
    end select
    root_error = report%number(TRESTLE_NUMBER_ROOT_ERROR)
    if (.not. ieee_is_nan(root_error)) then
      if (root_error <= merge(ROOT, EXACT_ROOT, report%status() == TRESTLE_STATUS_CONVERGED)) info = at_root
    end if
    if (self%iflag < 0) info = self%iflag

    if (report%status() /= TRESTLE_STATUS_NONE) then
      x = report%vector(TRESTLE_VECTOR_X)
      fvec = report%vector(TRESTLE_VECTOR_RESIDUALS)
    end if
    call report%get_jacobian(starts, rows, values)
    self%jacobian = reshape(values, [self%m, size(x)], pad=[0.0_c_double])
    call self%solver%free()
    call self%problem%free()
  end subroutine

  !> Householder's QR factorisation, which leaves R in `a`. With `order`, the longest remaining column
  !> comes next, and order(j) is the column of the original at place j.
  subroutine triangularise(a, order, q)
    real(c_double), intent(inout) :: a(:, :)
    integer, intent(out), optional :: order(:)
    real(c_double), intent(out), optional :: q(:, :)
    real(c_double), allocatable :: v(:)
    integer :: j, k
    if (present(order)) order = [(j, j=1, size(a, 2))]
    if (present(q)) then
      q = 0
      do k = 1, size(q, 1)
        q(k, k) = 1
      end do
    end if
    do k = 1, size(a, 2)
      if (present(order)) then
        j = k - 1 + maxloc(norm2(a(k:, k:), dim=1), dim=1)
        if (j /= k) a(:, [k, j]) = a(:, [j, k])
        if (j /= k) order([k, j]) = order([j, k])
      end if
      v = a(k:, k)
      v(1) = v(1) + sign(norm2(v), v(1))
      if (norm2(v) < tiny(v)) cycle
      v = v / norm2(v)
      do j = k, size(a, 2)
        a(k:, j) = a(k:, j) - 2 * dot_product(v, a(k:, j)) * v
      end do
      a(k + 1:, k) = 0
      if (.not. present(q)) cycle
      do j = 1, size(q, 1)
        q(j, k:) = q(j, k:) - 2 * dot_product(v, q(j, k:)) * v
      end do
    end do
  end subroutine
end module trestle_minpack

! The workspaces are not used, but their lengths are checked, so that a driver stays valid for MINPACK.

recursive subroutine lmder1(fcn, m, n, x, fvec, fjac, ldfjac, tol, info, ipvt, wa, lwa)
  use trestle_minpack
  implicit none
  external :: fcn
  integer :: m, n, ldfjac, info, ipvt(n), lwa
  double precision :: x(n), fvec(m), fjac(ldfjac, n), tol, wa(lwa)
  type(session) :: solve
  info = 0
  if (n <= 0 .or. m < n .or. ldfjac < m .or. .not. tol >= 0 .or. lwa < 5 * n + m) return
  call solve%begin(m, x, tol, has_jacobian=.true.)
  do while (solve%needs_call())
    call fcn(m, n, solve%x, fvec, fjac, ldfjac, solve%iflag)
    call solve%answer(fvec, fjac)
  end do
  call solve%end_fit(x, fvec, info)
  call triangularise(solve%jacobian, order=ipvt)
  fjac(:m, :) = solve%jacobian
end subroutine

recursive subroutine lmdif1(fcn, m, n, x, fvec, tol, info, iwa, wa, lwa)
  use trestle_minpack
  implicit none
  external :: fcn
  integer :: m, n, info, iwa(n), lwa
  double precision :: x(n), fvec(m), tol, wa(lwa)
  type(session) :: solve
  info = 0
  if (n <= 0 .or. m < n .or. .not. tol >= 0 .or. lwa < dble(m) * n + 5 * n + m) return
  call solve%begin(m, x, tol, has_jacobian=.false.)
  do while (solve%needs_call())
    call fcn(m, n, solve%x, fvec, solve%iflag)
    call solve%answer(fvec)
  end do
  call solve%end_fit(x, fvec, info)
end subroutine

recursive subroutine hybrj1(fcn, n, x, fvec, fjac, ldfjac, tol, info, wa, lwa)
  use trestle_minpack
  implicit none
  external :: fcn
  integer :: n, ldfjac, info, lwa
  double precision :: x(n), fvec(n), fjac(ldfjac, n), tol, wa(lwa)
  type(session) :: solve
  info = 0
  if (n <= 0 .or. ldfjac < n .or. .not. tol >= 0 .or. lwa < dble(n) * (n + 13) / 2) return
  call solve%begin(n, x, tol, has_jacobian=.true.)
  do while (solve%needs_call())
    call fcn(n, solve%x, fvec, fjac, ldfjac, solve%iflag)
    call solve%answer(fvec, fjac)
  end do
  call solve%end_system(x, fvec, info)
  call triangularise(solve%jacobian, q=fjac(:n, :))
end subroutine

recursive subroutine hybrd1(fcn, n, x, fvec, tol, info, wa, lwa)
  use trestle_minpack
  implicit none
  external :: fcn
  integer :: n, info, lwa
  double precision :: x(n), fvec(n), tol, wa(lwa)
  type(session) :: solve
  info = 0
  if (n <= 0 .or. .not. tol >= 0 .or. lwa < dble(n) * (3 * n + 13) / 2) return
  call solve%begin(n, x, tol, has_jacobian=.false.)
  do while (solve%needs_call())
    call fcn(n, solve%x, fvec, solve%iflag)
    call solve%answer(fvec)
  end do
  call solve%end_system(x, fvec, info)
end subroutine

!> The 2-norm of x.
double precision function enorm(n, x)
  implicit none
  integer :: n
  double precision :: x(n), largest
  enorm = 0
  if (n <= 0) return
  ! NORM2 need not guard against underflow.
  largest = min(max(maxval(abs(x)), tiny(x)), huge(x))
  enorm = largest * norm2(x / largest)
end function

!> The machine's precision for i = 1, its least magnitude for 2, and its greatest for 3.
double precision function dpmpar(i)
  implicit none
  integer :: i
  double precision, parameter :: CONSTANTS(3) = [epsilon(1d0), tiny(1d0), huge(1d0)]
  dpmpar = CONSTANTS(i)
end function
