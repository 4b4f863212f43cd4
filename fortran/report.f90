  ! The report.

  !> The state after an iteration, or at the end of a solve. It is a view, valid as long as in C.
  type, public :: trestle_report
    private
    type(c_ptr) :: ptr = c_null_ptr
  contains
    procedure :: status => report_status, message => report_message, warning => report_warning
    procedure :: number => report_number, count => report_count, vector => report_vector
    procedure :: get_jacobian => report_jacobian
  end type

contains

  integer function report_status(self)
    class(trestle_report), intent(in) :: self
    report_status = trestle_report_status(self%ptr)
  end function

  function report_message(self) result(message)
    class(trestle_report), intent(in) :: self
    character(:), allocatable :: message
    message = from_c(trestle_report_message(self%ptr))
  end function

  function report_warning(self) result(warning)
    class(trestle_report), intent(in) :: self
    character(:), allocatable :: warning
    warning = from_c(trestle_report_warning(self%ptr))
  end function

  real(c_double) function report_number(self, number)
    class(trestle_report), intent(in) :: self
    integer, intent(in) :: number
    report_number = trestle_report_number(self%ptr, int(number, c_int))
  end function

  integer(c_int64_t) function report_count(self, count)
    class(trestle_report), intent(in) :: self
    integer, intent(in) :: count
    report_count = trestle_report_count(self%ptr, int(count, c_int))
  end function

  !> A copy of a vector, which is empty if the report has none such.
  function report_vector(self, vector) result(entries)
    class(trestle_report), intent(in) :: self
    integer, intent(in) :: vector
    real(c_double), allocatable :: entries(:)
    integer(c_int64_t), target :: length
    type(c_ptr) :: first
    first = trestle_report_vector(self%ptr, int(vector, c_int), c_loc(length))
    allocate (entries, source=view(first, length))
  end function

  !> A copy of the Jacobian in compressed columns. For a dense one, `values` has all m * n entries by
  !> columns, and the other two are empty. All three are empty if the report has none.
  subroutine report_jacobian(self, starts, rows, values)
    class(trestle_report), intent(in) :: self
    integer, allocatable, intent(out) :: starts(:), rows(:)
    real(c_double), allocatable, intent(out) :: values(:)
    type(c_ptr), target :: at(3)
    integer :: m, n
    m = size(self%vector(TRESTLE_VECTOR_RESIDUALS))
    n = size(self%vector(TRESTLE_VECTOR_X))
    at(3) = trestle_report_jacobian(self%ptr, c_loc(at(1)), c_loc(at(2)))
    if (c_associated(at(1))) then
      call copy_compressed(at, n, starts, rows, values)
    else
      allocate (starts(0), rows(0))
      allocate (values, source=view(at(3), wide(m) * n))
    end if
  end subroutine
