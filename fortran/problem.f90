  ! Defining a problem.

  !> A function to minimise. It must not be changed or freed during a solve.
  type, public, extends(handle) :: trestle_problem
    private
    integer :: types = 0, tool_entries = 0, m = 0, constraints = 0
  contains
    procedure :: create => create_problem, free => free_problem, size => problem_size
    procedure :: read_sif, set_bounds, get_bounds, get_start, set_typical_sizes, set_hessian_pattern
    procedure :: set_value, set_gradient, set_objective, set_hessian, set_product, set_preconditioner
    procedure :: set_projection, set_all_reduce
    procedure :: set_residuals, set_jacobian, set_jacobian_products, set_jacobian_pattern
    procedure :: set_linear_constraints, set_sparse_linear_constraints, set_constraints, set_constraint_multipliers
    procedure :: set_constraint_jacobian, set_constraint_products, set_constraint_pattern
    procedure :: set_lagrangian_hessian, set_lagrangian_product
    procedure :: evaluate, evaluate_hessian, evaluate_product
    procedure :: constraint_count, get_constraints, evaluate_constraints, evaluate_lagrangian_hessian
    procedure :: residual_count, evaluate_residuals, use_residuals
    procedure :: add_elements, set_thread_safe, set_element_tools, set_element_products
    procedure :: count_elements, get_elements
    procedure :: evaluate_element_values, evaluate_element_gradients, evaluate_element_products
  end type

contains

  subroutine create_problem(self, n)
    class(trestle_problem), intent(inout) :: self
    integer, intent(in) :: n
    call self%free()
    self%ptr = trestle_problem_new(wide(n))
  end subroutine

  subroutine free_problem(self)
    class(trestle_problem), intent(inout) :: self
    call trestle_problem_free(self%ptr)
    call release(self)
  end subroutine

  integer function problem_size(self)
    class(trestle_problem), intent(in) :: self
    problem_size = int(trestle_problem_size(self%ptr))
  end function

  !> The problem need not have been created.
  subroutine read_sif(self, file, names, values, stat)
    class(trestle_problem), intent(inout) :: self
    character(*), intent(in) :: file
    character(*), intent(in), optional :: names(:)
    real(c_double), contiguous, target, intent(in), optional :: values(:)
    integer, intent(out), optional :: stat
    character(kind=c_char), allocatable, target :: letters(:, :)
    type(c_ptr), allocatable, target :: pointers(:)
    integer :: count, given, k
    count = 0
    given = 0
    if (present(names)) count = size(names)
    if (present(values)) given = size(values)
    if (misfits("values", given, count, stat, self)) return
    allocate (pointers(count + 1))
    if (present(names)) allocate (letters(len(names) + 1, count))
    do k = 1, count
      letters(:len_trim(names(k)) + 1, k) = transfer(to_c(names(k)), [c_null_char])
      pointers(k) = c_loc(letters(1, k))
    end do
    if (.not. c_associated(self%ptr)) self%ptr = trestle_problem_new(0_c_int64_t)
    call finish(self, trestle_problem_read_sif(self%ptr, to_c(file), wide(count), c_loc(pointers), address(values)), stat)
  end subroutine

  subroutine set_bounds(self, lower, upper, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in), optional :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    if (misfits_x(self, "lower", lower, stat)) return
    if (misfits_x(self, "upper", upper, stat)) return
    call finish(self, trestle_problem_set_bounds(self%ptr, address(lower), address(upper)), stat)
  end subroutine

  subroutine set_typical_sizes(self, sizes, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: sizes(:)
    integer, intent(out), optional :: stat
    if (misfits_x(self, "sizes", sizes, stat)) return
    call finish(self, trestle_problem_set_typical_sizes(self%ptr, address(sizes)), stat)
  end subroutine

  subroutine set_hessian_pattern(self, rows, columns, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(in) :: rows(:), columns(:)
    integer, intent(out), optional :: stat
    call set_pattern(self, trestle_problem_set_hessian_pattern, rows, columns, stat)
  end subroutine

  subroutine set_pattern(self, setter, rows, columns, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_problem_set_hessian_pattern) :: setter
    integer, intent(in) :: rows(:), columns(:)
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable, target :: i(:), j(:)
    if (misfits("columns", size(columns), size(rows), stat, self)) return
    i = wide(rows)
    j = wide(columns)
    call finish(self, setter(self%ptr, wide(size(i)), address(i), address(j), BASE), stat)
  end subroutine

  subroutine set_value(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_value_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "value", data)
    if (present(routine)) held%value => routine
    call supply(self, trestle_problem_set_value, present(routine), c_funloc(adapt_value), held, stat)
  end subroutine

  subroutine set_gradient(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_gradient_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "gradient", data)
    if (present(routine)) held%gradient => routine
    call supply(self, trestle_problem_set_gradient, present(routine), c_funloc(adapt_gradient), held, stat)
  end subroutine

  subroutine set_objective(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_objective_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "objective", data)
    if (present(routine)) held%objective => routine
    call supply(self, trestle_problem_set_objective, present(routine), c_funloc(adapt_objective), held, stat)
  end subroutine

  subroutine set_hessian(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_hessian_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "hessian", data)
    if (present(routine)) held%hessian => routine
    call supply(self, trestle_problem_set_hessian, present(routine), c_funloc(adapt_hessian), held, stat)
  end subroutine

  subroutine set_product(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_product_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "product", data)
    if (present(routine)) held%product => routine
    call supply(self, trestle_problem_set_product, present(routine), c_funloc(adapt_product), held, stat)
  end subroutine

  subroutine set_preconditioner(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_preconditioner_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "preconditioner", data)
    if (present(routine)) held%preconditioner => routine
    call supply(self, trestle_problem_set_preconditioner, present(routine), c_funloc(adapt_preconditioner), held, stat)
  end subroutine

  subroutine set_projection(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_projection_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "projection", data)
    if (present(routine)) held%projection => routine
    call supply(self, trestle_problem_set_projection, present(routine), c_funloc(adapt_projection), held, stat)
  end subroutine

  subroutine set_all_reduce(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_reduce_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "all_reduce", data)
    if (present(routine)) held%reduce => routine
    call supply(self, trestle_problem_set_all_reduce, present(routine), c_funloc(adapt_reduce), held, stat)
  end subroutine
