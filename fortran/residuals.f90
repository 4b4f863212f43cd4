  ! Defining a least-squares problem.

contains

  subroutine set_residuals(self, m, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(in) :: m
    procedure(trestle_residual_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    integer(c_int) :: error
    held => hold(self, "residuals", data)
    if (present(routine)) held%residuals => routine
    error = trestle_problem_set_residuals(self%ptr, wide(m), only_if(present(routine), c_funloc(adapt_residual)), c_loc(held))
    if (error == TRESTLE_OK) self%m = m
    call finish(self, error, stat)
  end subroutine

  subroutine set_jacobian(self, routine, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_jacobian_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "jacobian", data)
    if (present(routine)) held%jacobian => routine
    call supply(self, trestle_problem_set_jacobian, present(routine), c_funloc(adapt_jacobian), held, stat)
  end subroutine

  subroutine set_jacobian_products(self, product, transposed_product, data, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_product_fn), optional :: product, transposed_product
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    call supply_products(self, trestle_problem_set_jacobian_products, hold(self, "jacobian_products", data), &
                         product, transposed_product, stat)
  end subroutine

  subroutine supply_products(self, setter, held, product, transposed_product, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_problem_set_jacobian_products) :: setter
    type(callback), pointer, intent(in) :: held
    procedure(trestle_product_fn), optional :: product, transposed_product
    integer, intent(out), optional :: stat
    type(c_funptr) :: forward, backward
    if (present(product)) held%product => product
    if (present(transposed_product)) held%transposed_product => transposed_product
    forward = only_if(present(product), c_funloc(adapt_jacobian_product))
    backward = only_if(present(transposed_product), c_funloc(adapt_transposed_product))
    call finish(self, setter(self%ptr, forward, backward, c_loc(held)), stat)
  end subroutine

  subroutine set_jacobian_pattern(self, rows, columns, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(in) :: rows(:), columns(:)
    integer, intent(out), optional :: stat
    call set_pattern(self, trestle_problem_set_jacobian_pattern, rows, columns, stat)
  end subroutine

  recursive integer(c_int) function adapt_residual(n, x, m, r, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n, m
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(out) :: r(m)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%residuals(x, r, context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_jacobian(n, x, m, jacobian, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n, m
    real(c_double), intent(in) :: x(n)
    type(c_ptr), value :: jacobian
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%jacobian(x, trestle_jacobian(jacobian, int(m), int(n)), context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_jacobian_product(n, x, m, v, y, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n, m
    real(c_double), intent(in) :: x(n), v(n)
    real(c_double), intent(out) :: y(m)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%product(x, v, y, context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_transposed_product(n, x, m, v, y, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n, m
    real(c_double), intent(in) :: x(n), v(m)
    real(c_double), intent(out) :: y(n)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%transposed_product(x, v, y, context)
    reply = int(context%reply, c_int)
  end function
