  ! Defining general constraints. An absent side is infinite.

contains

  subroutine set_linear_constraints(self, matrix, lower, upper, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: matrix(:, :)
    real(c_double), contiguous, target, intent(in), optional :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    if (misfits("a row of the matrix", size(matrix, 2), self%size(), stat, self)) return
    if (misfits_sides(self, size(matrix, 1), lower, upper, stat)) return
    call finish(self, trestle_problem_set_linear_constraints(self%ptr, wide(size(matrix, 1)), c_loc(matrix), &
                                                             address(lower), address(upper)), stat)
  end subroutine

  subroutine set_sparse_linear_constraints(self, m, rows, columns, values, lower, upper, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(in) :: m, rows(:), columns(:)
    real(c_double), contiguous, target, intent(in) :: values(:)
    real(c_double), contiguous, target, intent(in), optional :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable, target :: i(:), j(:)
    if (misfits("rows", size(rows), size(values), stat, self)) return
    if (misfits("columns", size(columns), size(values), stat, self)) return
    if (misfits_sides(self, m, lower, upper, stat)) return
    i = wide(rows)
    j = wide(columns)
    call finish(self, trestle_problem_set_sparse_linear_constraints(self%ptr, wide(m), wide(size(values)), address(i), &
                                                                    address(j), address(values), BASE, &
                                                                    address(lower), address(upper)), stat)
  end subroutine

  subroutine set_constraints(self, m, routine, lower, upper, data, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(in) :: m
    procedure(trestle_residual_fn), optional :: routine
    real(c_double), contiguous, target, intent(in), optional :: lower(:), upper(:)
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    integer(c_int) :: error
    if (misfits_sides(self, m, lower, upper, stat)) return
    held => hold(self, "constraints", data)
    if (present(routine)) held%residuals => routine
    error = trestle_problem_set_constraints(self%ptr, wide(m), address(lower), address(upper), &
                                            only_if(present(routine), c_funloc(adapt_residual)), c_loc(held))
    if (error == TRESTLE_OK) self%constraints = m
    call finish(self, error, stat)
  end subroutine

  logical function misfits_sides(self, m, lower, upper, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(in) :: m
    real(c_double), intent(in), optional :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    misfits_sides = .false.
    if (present(lower)) misfits_sides = misfits("lower", size(lower), m, stat, self)
    if (present(upper) .and. .not. misfits_sides) misfits_sides = misfits("upper", size(upper), m, stat, self)
  end function

  subroutine set_constraint_jacobian(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_jacobian_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "constraint_jacobian", data)
    if (present(routine)) held%jacobian => routine
    call supply(self, trestle_problem_set_constraint_jacobian, present(routine), c_funloc(adapt_jacobian), held, stat)
  end subroutine

  subroutine set_constraint_products(self, product, transposed_product, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_product_fn), optional :: product, transposed_product
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    call supply_products(self, trestle_problem_set_constraint_products, hold(self, "constraint_products", data), &
                         product, transposed_product, stat)
  end subroutine

  subroutine set_constraint_pattern(self, rows, columns, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(in) :: rows(:), columns(:)
    integer, intent(out), optional :: stat
    call set_pattern(self, trestle_problem_set_constraint_pattern, rows, columns, stat)
  end subroutine

  subroutine set_lagrangian_hessian(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_lagrangian_hessian_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "lagrangian_hessian", data)
    if (present(routine)) held%lagrangian_hessian => routine
    call supply(self, trestle_problem_set_lagrangian_hessian, present(routine), c_funloc(adapt_lagrangian_hessian), &
                held, stat)
  end subroutine

  subroutine set_lagrangian_product(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_lagrangian_product_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "lagrangian_product", data)
    if (present(routine)) held%lagrangian_product => routine
    call supply(self, trestle_problem_set_lagrangian_product, present(routine), c_funloc(adapt_lagrangian_product), &
                held, stat)
  end subroutine

  subroutine set_constraint_multipliers(self, multipliers, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: multipliers(:)
    integer, intent(out), optional :: stat
    call finish(self, trestle_problem_set_constraint_multipliers(self%ptr, wide(size(multipliers)), address(multipliers)), stat)
  end subroutine

  recursive integer(c_int) function adapt_lagrangian_hessian(n, x, sigma, m, y, h, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n, m
    real(c_double), intent(in) :: x(n), y(m)
    real(c_double), value :: sigma
    type(c_ptr), value :: h, user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%lagrangian_hessian(x, sigma, y, trestle_hessian(h, n), context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_lagrangian_product(n, x, sigma, m, y, v, product, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n, m
    real(c_double), intent(in) :: x(n), y(m), v(n)
    real(c_double), value :: sigma
    real(c_double), intent(out) :: product(n)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%lagrangian_product(x, sigma, y, v, product, context)
    reply = int(context%reply, c_int)
  end function
