  ! The Hessian. What C refuses here ends the solve, which gives the message.

  !> Receives the Hessian at one point.
  type, public :: trestle_hessian
    private
    type(c_ptr) :: ptr = c_null_ptr
    integer(c_int64_t) :: n = 0
  contains
    procedure :: set_dense, set_triplets, set_columns
  end type

contains

  subroutine set_dense(self, values, part, stat)
    class(trestle_hessian), intent(in) :: self
    real(c_double), contiguous, target, intent(in) :: values(:, :)
    integer, intent(in), optional :: part
    integer, intent(out), optional :: stat
    integer(c_int) :: error
    if (misfits("a column of the Hessian", size(values, 1), int(self%n), stat)) return
    if (misfits("a row of the Hessian", size(values, 2), int(self%n), stat)) return
    error = trestle_hessian_set_dense(self%ptr, c_loc(values), given_or(part, TRESTLE_PART_FULL))
    if (present(stat)) stat = error
  end subroutine

  subroutine set_triplets(self, rows, columns, values, part, stat)
    class(trestle_hessian), intent(in) :: self
    integer, intent(in) :: rows(:), columns(:)
    real(c_double), contiguous, target, intent(in) :: values(:)
    integer, intent(in), optional :: part
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable, target :: i(:), j(:)
    integer(c_int) :: error
    if (misfits("rows", size(rows), size(values), stat)) return
    if (misfits("columns", size(columns), size(values), stat)) return
    i = wide(rows)
    j = wide(columns)
    error = trestle_hessian_set_triplets(self%ptr, wide(size(values)), address(i), address(j), address(values), BASE, &
        given_or(part, TRESTLE_PART_FULL))
    if (present(stat)) stat = error
  end subroutine

  subroutine set_columns(self, starts, rows, values, part, stat)
    class(trestle_hessian), intent(in) :: self
    integer, intent(in) :: starts(:), rows(:)
    real(c_double), contiguous, target, intent(in) :: values(:)
    integer, intent(in), optional :: part
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable, target :: i(:), j(:)
    integer(c_int) :: error
    if (misfits("starts", size(starts), int(self%n) + 1, stat)) return
    if (misfits_starts("rows", size(rows), starts, stat)) return
    if (misfits("values", size(values), size(rows), stat)) return
    i = wide(starts)
    j = wide(rows)
    error = trestle_hessian_set_columns(self%ptr, address(i), address(j), address(values), BASE, &
        given_or(part, TRESTLE_PART_FULL))
    if (present(stat)) stat = error
  end subroutine
