  ! The Jacobian. What C refuses here ends the solve, which gives the message.

  !> Receives the Jacobian at one point, with a row for each residual or constraint.
  type, public :: trestle_jacobian
    private
    type(c_ptr) :: ptr = c_null_ptr
    integer :: m = 0, n = 0
  contains
    procedure :: set_dense => set_dense_jacobian, set_triplets => set_jacobian_triplets
    procedure :: set_columns => set_jacobian_columns, set_rows => set_jacobian_rows
  end type

contains

  subroutine set_dense_jacobian(self, values, stat)
    class(trestle_jacobian), intent(in) :: self
    real(c_double), contiguous, target, intent(in) :: values(:, :)
    integer, intent(out), optional :: stat
    integer(c_int) :: error
    error = trestle_jacobian_set_dense(self%ptr, wide(size(values, 1)), wide(size(values, 2)), c_loc(values))
    if (present(stat)) stat = error
  end subroutine

  subroutine set_jacobian_triplets(self, rows, columns, values, stat)
    class(trestle_jacobian), intent(in) :: self
    integer, intent(in) :: rows(:), columns(:)
    real(c_double), contiguous, target, intent(in) :: values(:)
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable, target :: i(:), j(:)
    integer(c_int) :: error
    if (misfits("rows", size(rows), size(values), stat)) return
    if (misfits("columns", size(columns), size(values), stat)) return
    i = wide(rows)
    j = wide(columns)
    error = trestle_jacobian_set_triplets(self%ptr, wide(size(values)), address(i), address(j), address(values), BASE)
    if (present(stat)) stat = error
  end subroutine

  subroutine set_jacobian_columns(self, starts, rows, values, stat)
    class(trestle_jacobian), intent(in) :: self
    integer, intent(in) :: starts(:), rows(:)
    real(c_double), contiguous, target, intent(in) :: values(:)
    integer, intent(out), optional :: stat
    call set_compressed(self, trestle_jacobian_set_columns, self%n, starts, "rows", rows, values, stat)
  end subroutine

  subroutine set_jacobian_rows(self, starts, columns, values, stat)
    class(trestle_jacobian), intent(in) :: self
    integer, intent(in) :: starts(:), columns(:)
    real(c_double), contiguous, target, intent(in) :: values(:)
    integer, intent(out), optional :: stat
    call set_compressed(self, trestle_jacobian_set_rows, self%m, starts, "columns", columns, values, stat)
  end subroutine

  !> For so many `lines`. `name` is what errors call the indices.
  subroutine set_compressed(self, setter, lines, starts, name, indices, values, stat)
    class(trestle_jacobian), intent(in) :: self
    procedure(trestle_jacobian_set_rows) :: setter
    integer, intent(in) :: lines, starts(:), indices(:)
    character(*), intent(in) :: name
    real(c_double), contiguous, target, intent(in) :: values(:)
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable, target :: i(:), j(:)
    integer(c_int) :: error
    if (misfits("starts", size(starts), lines + 1, stat)) return
    if (misfits_starts(name, size(indices), starts, stat)) return
    if (misfits("values", size(values), size(indices), stat)) return
    i = wide(starts)
    j = wide(indices)
    error = setter(self%ptr, address(i), address(j), address(values), BASE)
    if (present(stat)) stat = error
  end subroutine
