  ! The user's routines, and the adapters through which C calls them.

  public :: trestle_value_fn, trestle_gradient_fn, trestle_objective_fn, trestle_hessian_fn, trestle_product_fn
  public :: trestle_preconditioner_fn, trestle_projection_fn, trestle_reduce_fn, trestle_progress_fn
  public :: trestle_print_fn, trestle_element_values_fn, trestle_batch_fn, trestle_residual_fn, trestle_jacobian_fn
  public :: trestle_lagrangian_hessian_fn, trestle_lagrangian_product_fn

  !> The last argument of every callback.
  type, public :: trestle_context
    !> What was given with the callback, if anything.
    class(*), pointer :: data => null()
    !> Set it to TRESTLE_STOP or TRESTLE_FAIL to end the solve.
    integer :: reply = TRESTLE_CONTINUE
  end type

  abstract interface
    !> Writes f at x.
    subroutine trestle_value_fn(x, f, context)
      import
      real(c_double), intent(in) :: x(:)
      real(c_double), intent(out) :: f
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Writes the gradient at x, or every element's.
    subroutine trestle_gradient_fn(x, g, context)
      import
      real(c_double), intent(in) :: x(:)
      real(c_double), intent(out) :: g(:)
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Writes both f and the gradient at x.
    subroutine trestle_objective_fn(x, f, g, context)
      import
      real(c_double), intent(in) :: x(:)
      real(c_double), intent(out) :: f, g(:)
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Sets h to the Hessian at x.
    subroutine trestle_hessian_fn(x, h, context)
      import
      real(c_double), intent(in) :: x(:)
      type(trestle_hessian), intent(in) :: h
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Writes the Hessian at x times v to y; or every element's Hessian, the Jacobian or its transpose.
    subroutine trestle_product_fn(x, v, y, context)
      import
      real(c_double), intent(in) :: x(:), v(:)
      real(c_double), intent(out) :: y(:)
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Writes z = P^-1 r, for a symmetric positive definite P close to H(x) + diag(shift).
    subroutine trestle_preconditioner_fn(x, shift, r, z, context)
      import
      real(c_double), intent(in) :: x(:), shift(:), r(:)
      real(c_double), intent(out) :: z(:)
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Writes the residuals, or the constraints, at x.
    subroutine trestle_residual_fn(x, r, context)
      import
      real(c_double), intent(in) :: x(:)
      real(c_double), intent(out) :: r(:)
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Sets their Jacobian at x, which is where they were last asked for.
    subroutine trestle_jacobian_fn(x, jacobian, context)
      import
      real(c_double), intent(in) :: x(:)
      type(trestle_jacobian), intent(in) :: jacobian
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Sets h to the Hessian of sigma f + y'c at x.
    subroutine trestle_lagrangian_hessian_fn(x, sigma, y, h, context)
      import
      real(c_double), intent(in) :: x(:), sigma, y(:)
      type(trestle_hessian), intent(in) :: h
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Writes that Hessian times v.
    subroutine trestle_lagrangian_product_fn(x, sigma, y, v, product, context)
      import
      real(c_double), intent(in) :: x(:), sigma, y(:), v(:)
      real(c_double), intent(out) :: product(:)
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Moves x to the nearest point of a closed convex set.
    subroutine trestle_projection_fn(x, context)
      import
      real(c_double), intent(inout) :: x(:)
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Replaces the values by their sum or maximum over all ranks.
    subroutine trestle_reduce_fn(values, reduction, context)
      import
      real(c_double), contiguous, intent(inout) :: values(:)
      integer, intent(in) :: reduction
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Receives a report at the start and after each iteration.
    subroutine trestle_progress_fn(report, context)
      import
      type(trestle_report), intent(in) :: report
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Shows one or more lines, each ended by new_line("a").
    subroutine trestle_print_fn(text, context)
      import
      character(*), intent(in) :: text
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Writes the value of every element at x.
    subroutine trestle_element_values_fn(x, values, context)
      import
      real(c_double), intent(in) :: x(:)
      real(c_double), intent(out) :: values(:)
      type(trestle_context), intent(inout) :: context
    end subroutine

    !> Evaluates the elements of a type from number `first`, one to a column. Only wanted outputs are present.
    subroutine trestle_batch_fn(first, x, v, values, gradients, hessians, products, context)
      import
      integer, intent(in) :: first
      real(c_double), intent(in) :: x(:, :)
      real(c_double), intent(in), optional :: v(:, :)
      real(c_double), intent(out), optional :: values(:), gradients(:, :), hessians(:, :, :), products(:, :)
      type(trestle_context), intent(inout) :: context
    end subroutine

    integer(c_int) function c_setter(handle, adapter, user) bind(C)
      import
      type(c_ptr), value :: handle, user
      type(c_funptr), value :: adapter
    end function
  end interface

  !> What C's user pointer leads to: a Fortran procedure, its data, and the shapes of its arrays.
  type :: callback
    character(:), allocatable :: role
    class(*), pointer :: data => null()
    procedure(trestle_value_fn), pointer, nopass :: value => null()
    procedure(trestle_gradient_fn), pointer, nopass :: gradient => null()
    procedure(trestle_objective_fn), pointer, nopass :: objective => null()
    procedure(trestle_hessian_fn), pointer, nopass :: hessian => null()
    procedure(trestle_product_fn), pointer, nopass :: product => null(), transposed_product => null()
    procedure(trestle_residual_fn), pointer, nopass :: residuals => null()
    procedure(trestle_jacobian_fn), pointer, nopass :: jacobian => null()
    procedure(trestle_lagrangian_hessian_fn), pointer, nopass :: lagrangian_hessian => null()
    procedure(trestle_lagrangian_product_fn), pointer, nopass :: lagrangian_product => null()
    procedure(trestle_preconditioner_fn), pointer, nopass :: preconditioner => null()
    procedure(trestle_projection_fn), pointer, nopass :: projection => null()
    procedure(trestle_reduce_fn), pointer, nopass :: reduce => null()
    procedure(trestle_progress_fn), pointer, nopass :: progress => null()
    procedure(trestle_print_fn), pointer, nopass :: print => null()
    procedure(trestle_element_values_fn), pointer, nopass :: element_values => null()
    procedure(trestle_batch_fn), pointer, nopass :: batch => null()
    integer :: elements = 0, entries = 0, arguments = 0
    type(callback), pointer :: next => null()
  end type

contains

  subroutine unpack_callback(user, held, context)
    type(c_ptr), intent(in) :: user
    type(callback), pointer, intent(out) :: held
    type(trestle_context), intent(inout) :: context
    call c_f_pointer(user, held)
    context%data => held%data
  end subroutine

  recursive integer(c_int) function adapt_value(n, x, f, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(out) :: f
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%value(x, f, context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_gradient(n, x, g, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(out) :: g(n)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%gradient(x, g, context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_objective(n, x, f, g, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(out) :: f, g(n)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%objective(x, f, g, context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_hessian(n, x, h, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: x(n)
    type(c_ptr), value :: h
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%hessian(x, trestle_hessian(h, n), context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_product(n, x, v, y, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: x(n), v(n)
    real(c_double), intent(out) :: y(n)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%product(x, v, y, context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_preconditioner(n, x, shift, r, z, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: x(n), shift(n), r(n)
    real(c_double), intent(out) :: z(n)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%preconditioner(x, shift, r, z, context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_projection(n, x, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n
    real(c_double), intent(inout) :: x(n)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%projection(x, context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_reduce(count, values, reduction, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: count
    real(c_double), intent(inout) :: values(count)
    integer(c_int), value :: reduction
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%reduce(values, int(reduction), context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_progress(report, user) bind(C, name="") result(reply)
    type(c_ptr), value :: report
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%progress(trestle_report(report), context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_print(text, user) bind(C, name="") result(reply)
    type(c_ptr), value :: text
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%print(from_c(text), context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_element_values(n, x, values, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(out) :: values(*)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%element_values(x, values(:held%elements), context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_element_gradients(n, x, gradients, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(out) :: gradients(*)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%gradient(x, gradients(:held%entries), context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_element_products(n, x, v, products, user) bind(C, name="") result(reply)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: x(n), v(n)
    real(c_double), intent(out) :: products(*)
    type(c_ptr), value :: user
    type(callback), pointer :: held
    type(trestle_context) :: context
    call unpack_callback(user, held, context)
    call held%product(x, v, products(:held%entries), context)
    reply = int(context%reply, c_int)
  end function

  recursive integer(c_int) function adapt_batch(first, count, x, v, values, gradients, hessians, products, user) &
      bind(C, name="") result(reply)
    integer(c_int64_t), value :: first, count
    type(c_ptr), value :: x, v, values, gradients, hessians, products, user
    type(callback), pointer :: held
    type(trestle_context) :: context
    real(c_double), pointer :: x_(:, :), v_(:, :), values_(:), gradients_(:, :), hessians_(:, :, :), products_(:, :)
    integer(c_int64_t) :: m
    call unpack_callback(user, held, context)
    m = held%arguments
    ! A disassociated pointer makes an optional argument absent.
    nullify (v_, values_, gradients_, hessians_, products_)
    call c_f_pointer(x, x_, [m, count])
    if (c_associated(v)) call c_f_pointer(v, v_, [m, count])
    if (c_associated(values)) call c_f_pointer(values, values_, [count])
    if (c_associated(gradients)) call c_f_pointer(gradients, gradients_, [m, count])
    if (c_associated(hessians)) call c_f_pointer(hessians, hessians_, [m, m, count])
    if (c_associated(products)) call c_f_pointer(products, products_, [m, count])
    call held%batch(int(first) + BASE, x_, v_, values_, gradients_, hessians_, products_, context)
    reply = int(context%reply, c_int)
  end function
