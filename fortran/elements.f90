  ! Elements.

contains

  !> Each column of `variables` is one element. With a `map`, the routine's arguments for element k
  !> are matmul(map, x(variables(:, k))).
  subroutine add_elements(self, variables, curvature, routine, data, map, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(in) :: variables(:, :), curvature
    procedure(trestle_batch_fn), optional :: routine
    class(*), optional, target :: data
    real(c_double), intent(in), optional :: map(:, :)
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable, target :: indices(:)
    real(c_double), allocatable, target :: by_rows(:)
    type(callback), pointer :: held
    character(30) :: role
    self%types = self%types + 1
    write (role, "(a, i0)") "element type ", self%types
    held => hold(self, trim(role), data)
    if (present(routine)) held%batch => routine
    held%arguments = size(variables, 1)
    allocate (by_rows(0))
    if (present(map)) then
      if (misfits("a row of map", size(map, 2), size(variables, 1), stat, self)) return
      if (misfits("a column of map", size(map, 1), max(size(map, 1), 1), stat, self)) return
      held%arguments = size(map, 1)
      by_rows = reshape(transpose(map), [size(map)])
    end if
    indices = wide(reshape(variables, [size(variables)]))
    call finish(self, trestle_problem_add_elements(self%ptr, wide(size(variables, 2)), wide(size(variables, 1)), &
        address(indices), BASE, wide(held%arguments), address(by_rows), int(curvature, c_int), &
        only_if(present(routine), c_funloc(adapt_batch)), c_loc(held)), stat)
  end subroutine

  subroutine set_thread_safe(self, is_safe, stat)
    class(trestle_problem), intent(inout) :: self
    logical, intent(in) :: is_safe
    integer, intent(out), optional :: stat
    call finish(self, trestle_problem_set_thread_safe(self%ptr, merge(1_c_int, 0_c_int, is_safe)), stat)
  end subroutine

  subroutine set_element_tools(self, starts, variables, values, gradients, data, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(in) :: starts(:), variables(:)
    procedure(trestle_element_values_fn), optional :: values
    procedure(trestle_gradient_fn), optional :: gradients
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable, target :: i(:), j(:)
    type(callback), pointer :: held
    integer(c_int) :: error
    if (misfits_starts("variables", size(variables), starts, stat, self)) return
    i = wide(starts)
    j = wide(variables)
    held => hold(self, "element_tools", data)
    error = trestle_problem_set_element_tools(self%ptr, wide(size(i) - 1), address(i), address(j), BASE, &
        only_if(present(values), c_funloc(adapt_element_values)), &
        only_if(present(gradients), c_funloc(adapt_element_gradients)), c_loc(held))
    call finish(self, error, stat)
    ! After a refusal, C still has the earlier tools, whose shapes must stay.
    if (error /= TRESTLE_OK) return
    if (present(values)) held%element_values => values
    if (present(gradients)) held%gradient => gradients
    held%elements = size(starts) - 1
    held%entries = size(variables)
    self%tool_entries = size(variables)
  end subroutine

  subroutine set_element_products(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_product_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "element_products", data)
    if (present(routine)) held%product => routine
    held%entries = self%tool_entries
    call supply(self, trestle_problem_set_element_products, present(routine), c_funloc(adapt_element_products), held, stat)
  end subroutine

  !> The number of elements p, and of entries l in the variable-element matrix. Both are -1 after a failure.
  subroutine count_elements(self, p, l, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(out) :: p, l
    integer, intent(out), optional :: stat
    integer(c_int64_t), target :: counts(2)
    counts = -1
    call finish(self, trestle_problem_count_elements(self%ptr, c_loc(counts(1)), c_loc(counts(2))), stat)
    p = int(counts(1))
    l = int(counts(2))
  end subroutine

  subroutine get_elements(self, starts, variables, stat)
    class(trestle_problem), intent(inout) :: self
    integer, allocatable, intent(out) :: starts(:), variables(:)
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable, target :: i(:), j(:)
    integer :: p, l
    call self%count_elements(p, l, stat)
    if (p < 0) return
    allocate (i(p + 1), j(l))
    call finish(self, trestle_problem_get_elements(self%ptr, address(i), address(j), BASE), stat)
    starts = int(i)
    variables = int(j)
  end subroutine

  recursive subroutine evaluate_element_values(self, x, values, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:)
    real(c_double), contiguous, target, intent(out) :: values(:)
    integer, intent(out), optional :: stat
    integer :: p, l
    call self%count_elements(p, l, stat)
    if (misfits_x(self, "x", x, stat)) return
    if (misfits("values", size(values), p, stat, self)) return
    call finish(self, trestle_problem_evaluate_element_values(self%ptr, address(x), address(values)), stat)
  end subroutine

  recursive subroutine evaluate_element_gradients(self, x, gradients, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:)
    real(c_double), contiguous, target, intent(out) :: gradients(:)
    integer, intent(out), optional :: stat
    integer :: p, l
    call self%count_elements(p, l, stat)
    if (misfits_x(self, "x", x, stat)) return
    if (misfits("gradients", size(gradients), l, stat, self)) return
    call finish(self, trestle_problem_evaluate_element_gradients(self%ptr, address(x), address(gradients)), stat)
  end subroutine

  recursive subroutine evaluate_element_products(self, x, v, products, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:), v(:)
    real(c_double), contiguous, target, intent(out) :: products(:)
    integer, intent(out), optional :: stat
    integer :: p, l
    call self%count_elements(p, l, stat)
    if (misfits_x(self, "x", x, stat)) return
    if (misfits_x(self, "v", v, stat)) return
    if (misfits("products", size(products), l, stat, self)) return
    call finish(self, trestle_problem_evaluate_element_products(self%ptr, address(x), address(v), address(products)), stat)
  end subroutine
