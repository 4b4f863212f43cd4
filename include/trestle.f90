! Trestle for Fortran 2008. MIT OR Apache-2.0.
!
! Compile this file with your program, and `use trestle`. See docs/fortran.md; trestle.h documents
! each function under its C name. The file has four modules:
!
!   trestle_enums    the header's constants
!   trestle_c        the header's functions, exactly as C has them
!   trestle_objects  types with bound procedures, Fortran arrays and strings, and indices from 1
!   trestle          the constants and the types

! Generated from trestle.h by `make generate`, down to the end of trestle_c.
module trestle_enums
  implicit none

  enum, bind(C) ! trestle_error
    enumerator :: TRESTLE_OK = 0
    enumerator :: TRESTLE_ERROR_ARGUMENT = 1
    enumerator :: TRESTLE_ERROR_OPTION = 2
    enumerator :: TRESTLE_ERROR_UNSUPPORTED = 3
    enumerator :: TRESTLE_ERROR_CALLBACK = 4
    enumerator :: TRESTLE_ERROR_MEMORY = 5
    enumerator :: TRESTLE_ERROR_FILE = 6
    enumerator :: TRESTLE_ERROR_STATE = 7
    enumerator :: TRESTLE_ERROR_INTERNAL = 8
  end enum

  enum, bind(C) ! trestle_status
    enumerator :: TRESTLE_STATUS_NONE = 0
    enumerator :: TRESTLE_STATUS_CONVERGED = 1
    enumerator :: TRESTLE_STATUS_STALLED = 2
    enumerator :: TRESTLE_STATUS_UNBOUNDED = 3
    enumerator :: TRESTLE_STATUS_ITERATION_LIMIT = 4
    enumerator :: TRESTLE_STATUS_EVALUATION_LIMIT = 5
    enumerator :: TRESTLE_STATUS_TIME_LIMIT = 6
    enumerator :: TRESTLE_STATUS_STOPPED = 7
    enumerator :: TRESTLE_STATUS_UNDEFINED_START = 8
  end enum

  enum, bind(C) ! trestle_request
    enumerator :: TRESTLE_REQUEST_DONE = 0
    enumerator :: TRESTLE_REQUEST_VALUE = 1
    enumerator :: TRESTLE_REQUEST_GRADIENT = 2
    enumerator :: TRESTLE_REQUEST_OBJECTIVE = 3
    enumerator :: TRESTLE_REQUEST_HESSIAN = 4
    enumerator :: TRESTLE_REQUEST_PRODUCT = 5
    enumerator :: TRESTLE_REQUEST_PRECONDITIONER = 6
    enumerator :: TRESTLE_REQUEST_PROJECTION = 7
    enumerator :: TRESTLE_REQUEST_BATCH = 8
    enumerator :: TRESTLE_REQUEST_ELEMENT_VALUES = 9
    enumerator :: TRESTLE_REQUEST_ELEMENT_GRADIENTS = 10
    enumerator :: TRESTLE_REQUEST_ELEMENT_PRODUCTS = 11
    enumerator :: TRESTLE_REQUEST_REDUCE = 12
    enumerator :: TRESTLE_REQUEST_PROGRESS = 13
    enumerator :: TRESTLE_REQUEST_PRINT = 14
    enumerator :: TRESTLE_REQUEST_PAUSE = 15
    enumerator :: TRESTLE_REQUEST_RESIDUALS = 16
    enumerator :: TRESTLE_REQUEST_JACOBIAN = 17
    enumerator :: TRESTLE_REQUEST_JACOBIAN_PRODUCT = 18
    enumerator :: TRESTLE_REQUEST_TRANSPOSED_PRODUCT = 19
  end enum

  enum, bind(C) ! trestle_reply
    enumerator :: TRESTLE_CONTINUE = 0
    enumerator :: TRESTLE_STOP = 1
    enumerator :: TRESTLE_FAIL = -1
  end enum

  enum, bind(C) ! trestle_part
    enumerator :: TRESTLE_PART_FULL = 0
    enumerator :: TRESTLE_PART_LOWER = 1
    enumerator :: TRESTLE_PART_UPPER = 2
  end enum

  enum, bind(C) ! trestle_reduction
    enumerator :: TRESTLE_REDUCTION_SUM = 0
    enumerator :: TRESTLE_REDUCTION_MAX = 1
  end enum

  enum, bind(C) ! trestle_number
    enumerator :: TRESTLE_NUMBER_F = 0
    enumerator :: TRESTLE_NUMBER_OPTIMALITY = 1
    enumerator :: TRESTLE_NUMBER_STEP_NORM = 2
    enumerator :: TRESTLE_NUMBER_RADIUS = 3
    enumerator :: TRESTLE_NUMBER_RATIO = 4
    enumerator :: TRESTLE_NUMBER_ACCEPTED = 5
    enumerator :: TRESTLE_NUMBER_SECONDS = 6
    enumerator :: TRESTLE_NUMBER_DECREASE = 7
    enumerator :: TRESTLE_NUMBER_ROOT_ERROR = 8
    enumerator :: TRESTLE_NUMBER_RANK = 9
  end enum

  enum, bind(C) ! trestle_count
    enumerator :: TRESTLE_COUNT_ITERATIONS = 0
    enumerator :: TRESTLE_COUNT_F_EVALUATIONS = 1
    enumerator :: TRESTLE_COUNT_G_EVALUATIONS = 2
    enumerator :: TRESTLE_COUNT_H_EVALUATIONS = 3
    enumerator :: TRESTLE_COUNT_HESSIAN_PRODUCTS = 4
    enumerator :: TRESTLE_COUNT_CG_ITERATIONS = 5
    enumerator :: TRESTLE_COUNT_FACTORISATIONS = 6
    enumerator :: TRESTLE_COUNT_JACOBIAN_PRODUCTS = 7
  end enum

  enum, bind(C) ! trestle_vector
    enumerator :: TRESTLE_VECTOR_X = 0
    enumerator :: TRESTLE_VECTOR_GRADIENT = 1
    enumerator :: TRESTLE_VECTOR_MULTIPLIERS = 2
    enumerator :: TRESTLE_VECTOR_ELEMENT_RADII = 3
    enumerator :: TRESTLE_VECTOR_HESSIAN = 4
    enumerator :: TRESTLE_VECTOR_STANDARD_ERRORS = 5
    enumerator :: TRESTLE_VECTOR_RESIDUALS = 6
    enumerator :: TRESTLE_VECTOR_COVARIANCE = 7
  end enum

  enum, bind(C) ! trestle_array
    enumerator :: TRESTLE_ARRAY_X = 0
    enumerator :: TRESTLE_ARRAY_VECTOR = 1
    enumerator :: TRESTLE_ARRAY_SHIFT = 2
    enumerator :: TRESTLE_ARRAY_VALUES = 3
    enumerator :: TRESTLE_ARRAY_GRADIENTS = 4
    enumerator :: TRESTLE_ARRAY_HESSIANS = 5
    enumerator :: TRESTLE_ARRAY_RESULT = 6
  end enum

  enum, bind(C) ! trestle_detail
    enumerator :: TRESTLE_DETAIL_ELEMENT_TYPE = 0
    enumerator :: TRESTLE_DETAIL_FIRST = 1
    enumerator :: TRESTLE_DETAIL_COUNT = 2
    enumerator :: TRESTLE_DETAIL_REDUCTION = 3
  end enum

  enum, bind(C) ! trestle_norm
    enumerator :: TRESTLE_NORM_EUCLIDEAN = 0
    enumerator :: TRESTLE_NORM_EUCLIDEAN_LANCZOS = 1
    enumerator :: TRESTLE_NORM_MODIFIED_CHOLESKY = 2
    enumerator :: TRESTLE_NORM_ABSOLUTE_VALUE = 3
    enumerator :: TRESTLE_NORM_SPECTRAL = 4
  end enum

  enum, bind(C) ! trestle_curvature
    enumerator :: TRESTLE_CURVATURE_NONE = 0
    enumerator :: TRESTLE_CURVATURE_HESSIANS = 1
    enumerator :: TRESTLE_CURVATURE_PRODUCTS = 2
  end enum
end module trestle_enums

module trestle_c
  use, intrinsic :: iso_c_binding
  implicit none

  interface
    type(c_ptr) function trestle_version() bind(C)
      import
    end function
    integer(c_int) function trestle_problem_add_elements(problem, count, arity, variables, base, internal, map, &
        curvature, function, user) bind(C)
      import
      type(c_ptr), value :: problem, variables, map, user
      integer(c_int64_t), value :: count, arity, internal
      integer(c_int), value :: base, curvature
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_set_thread_safe(problem, is_safe) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: is_safe
    end function
    integer(c_int) function trestle_problem_set_element_tools(problem, p, starts, variables, base, values, &
        gradients, user) bind(C)
      import
      type(c_ptr), value :: problem, starts, variables, user
      integer(c_int64_t), value :: p
      integer(c_int), value :: base
      type(c_funptr), value :: values, gradients
    end function
    integer(c_int) function trestle_problem_set_element_products(problem, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_count_elements(problem, p, l) bind(C)
      import
      type(c_ptr), value :: problem, p, l
    end function
    integer(c_int) function trestle_problem_get_elements(problem, starts, variables, base) bind(C)
      import
      type(c_ptr), value :: problem, starts, variables
      integer(c_int), value :: base
    end function
    integer(c_int) function trestle_problem_evaluate_element_values(problem, x, values) bind(C)
      import
      type(c_ptr), value :: problem, x, values
    end function
    integer(c_int) function trestle_problem_evaluate_element_gradients(problem, x, gradients) bind(C)
      import
      type(c_ptr), value :: problem, x, gradients
    end function
    integer(c_int) function trestle_problem_evaluate_element_products(problem, x, v, products) bind(C)
      import
      type(c_ptr), value :: problem, x, v, products
    end function
    integer(c_int64_t) function trestle_problem_size(problem) bind(C)
      import
      type(c_ptr), value :: problem
    end function
    integer(c_int) function trestle_problem_get_bounds(problem, lower, upper) bind(C)
      import
      type(c_ptr), value :: problem, lower, upper
    end function
    integer(c_int) function trestle_problem_get_start(problem, x) bind(C)
      import
      type(c_ptr), value :: problem, x
    end function
    integer(c_int) function trestle_problem_evaluate(problem, x, f, g) bind(C)
      import
      type(c_ptr), value :: problem, x, f, g
    end function
    integer(c_int) function trestle_problem_evaluate_hessian(problem, x, starts, rows, values) bind(C)
      import
      type(c_ptr), value :: problem, x, starts, rows, values
    end function
    integer(c_int) function trestle_problem_evaluate_product(problem, x, v, y) bind(C)
      import
      type(c_ptr), value :: problem, x, v, y
    end function
    integer(c_int) function trestle_hessian_set_dense(h, values, part) bind(C)
      import
      type(c_ptr), value :: h, values
      integer(c_int), value :: part
    end function
    integer(c_int) function trestle_hessian_set_triplets(h, count, rows, columns, values, base, part) bind(C)
      import
      type(c_ptr), value :: h, rows, columns, values
      integer(c_int64_t), value :: count
      integer(c_int), value :: base, part
    end function
    integer(c_int) function trestle_hessian_set_columns(h, starts, rows, values, base, part) bind(C)
      import
      type(c_ptr), value :: h, starts, rows, values
      integer(c_int), value :: base, part
    end function
    integer(c_int) function trestle_jacobian_set_dense(jacobian, m, n, values) bind(C)
      import
      type(c_ptr), value :: jacobian, values
      integer(c_int64_t), value :: m, n
    end function
    integer(c_int) function trestle_jacobian_set_triplets(jacobian, count, rows, columns, values, base) bind(C)
      import
      type(c_ptr), value :: jacobian, rows, columns, values
      integer(c_int64_t), value :: count
      integer(c_int), value :: base
    end function
    integer(c_int) function trestle_jacobian_set_columns(jacobian, starts, rows, values, base) bind(C)
      import
      type(c_ptr), value :: jacobian, starts, rows, values
      integer(c_int), value :: base
    end function
    integer(c_int) function trestle_jacobian_set_rows(jacobian, starts, columns, values, base) bind(C)
      import
      type(c_ptr), value :: jacobian, starts, columns, values
      integer(c_int), value :: base
    end function
    type(c_ptr) function trestle_problem_new(n) bind(C)
      import
      integer(c_int64_t), value :: n
    end function
    subroutine trestle_problem_free(problem) bind(C)
      import
      type(c_ptr), value :: problem
    end subroutine
    type(c_ptr) function trestle_problem_message(problem) bind(C)
      import
      type(c_ptr), value :: problem
    end function
    integer(c_int) function trestle_problem_read_sif(problem, file, count, names, values) bind(C)
      import
      type(c_ptr), value :: problem, names, values
      character(kind=c_char), intent(in) :: file(*)
      integer(c_int64_t), value :: count
    end function
    integer(c_int) function trestle_problem_set_bounds(problem, lower, upper) bind(C)
      import
      type(c_ptr), value :: problem, lower, upper
    end function
    integer(c_int) function trestle_problem_set_value(problem, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_set_gradient(problem, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_set_objective(problem, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_set_hessian(problem, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_set_product(problem, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_set_preconditioner(problem, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_set_hessian_pattern(problem, count, rows, columns, base) bind(C)
      import
      type(c_ptr), value :: problem, rows, columns
      integer(c_int64_t), value :: count
      integer(c_int), value :: base
    end function
    integer(c_int) function trestle_problem_set_typical_sizes(problem, sizes) bind(C)
      import
      type(c_ptr), value :: problem, sizes
    end function
    integer(c_int) function trestle_problem_set_projection(problem, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_set_all_reduce(problem, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_report_status(report) bind(C)
      import
      type(c_ptr), value :: report
    end function
    type(c_ptr) function trestle_report_message(report) bind(C)
      import
      type(c_ptr), value :: report
    end function
    type(c_ptr) function trestle_report_warning(report) bind(C)
      import
      type(c_ptr), value :: report
    end function
    real(c_double) function trestle_report_number(report, number) bind(C)
      import
      type(c_ptr), value :: report
      integer(c_int), value :: number
    end function
    integer(c_int64_t) function trestle_report_count(report, count) bind(C)
      import
      type(c_ptr), value :: report
      integer(c_int), value :: count
    end function
    type(c_ptr) function trestle_report_vector(report, vector, length) bind(C)
      import
      type(c_ptr), value :: report, length
      integer(c_int), value :: vector
    end function
    type(c_ptr) function trestle_report_jacobian(report, starts, rows) bind(C)
      import
      type(c_ptr), value :: report, starts, rows
    end function
    integer(c_int) function trestle_problem_set_residuals(problem, m, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      integer(c_int64_t), value :: m
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_set_jacobian(problem, function, user) bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_problem_set_jacobian_products(problem, product, transposed_product, user) &
        bind(C)
      import
      type(c_ptr), value :: problem, user
      type(c_funptr), value :: product, transposed_product
    end function
    integer(c_int) function trestle_problem_set_jacobian_pattern(problem, count, rows, columns, base) bind(C)
      import
      type(c_ptr), value :: problem, rows, columns
      integer(c_int64_t), value :: count
      integer(c_int), value :: base
    end function
    integer(c_int64_t) function trestle_problem_constraint_count(problem) bind(C)
      import
      type(c_ptr), value :: problem
    end function
    integer(c_int) function trestle_problem_get_constraints(problem, lower, upper, multipliers) bind(C)
      import
      type(c_ptr), value :: problem, lower, upper, multipliers
    end function
    integer(c_int) function trestle_problem_evaluate_constraints(problem, x, c, starts, columns, values) bind(C)
      import
      type(c_ptr), value :: problem, x, c, starts, columns, values
    end function
    integer(c_int) function trestle_problem_evaluate_lagrangian_hessian(problem, x, sigma, y, starts, rows, values) &
        bind(C)
      import
      type(c_ptr), value :: problem, x, y, starts, rows, values
      real(c_double), value :: sigma
    end function
    integer(c_int64_t) function trestle_problem_residual_count(problem) bind(C)
      import
      type(c_ptr), value :: problem
    end function
    integer(c_int) function trestle_problem_evaluate_residuals(problem, x, r, starts, columns, values) bind(C)
      import
      type(c_ptr), value :: problem, x, r, starts, columns, values
    end function
    type(c_ptr) function trestle_solver_new() bind(C)
      import
    end function
    subroutine trestle_solver_free(solver) bind(C)
      import
      type(c_ptr), value :: solver
    end subroutine
    type(c_ptr) function trestle_solver_message(solver) bind(C)
      import
      type(c_ptr), value :: solver
    end function
    integer(c_int) function trestle_solver_set_number(solver, name, value) bind(C)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: value
    end function
    integer(c_int) function trestle_solver_set_text(solver, name, value) bind(C)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*), value(*)
    end function
    integer(c_int) function trestle_solver_get_text(solver, name, value) bind(C)
      import
      type(c_ptr), value :: solver, value
      character(kind=c_char), intent(in) :: name(*)
    end function
    integer(c_int) function trestle_solver_set_progress(solver, function, user) bind(C)
      import
      type(c_ptr), value :: solver, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_solver_set_print(solver, function, user) bind(C)
      import
      type(c_ptr), value :: solver, user
      type(c_funptr), value :: function
    end function
    integer(c_int) function trestle_solver_solve(solver, problem, x) bind(C)
      import
      type(c_ptr), value :: solver, problem, x
    end function
    type(c_ptr) function trestle_solver_report(solver) bind(C)
      import
      type(c_ptr), value :: solver
    end function
    type(c_ptr) function trestle_status_name(status) bind(C)
      import
      integer(c_int), value :: status
    end function
    integer(c_int) function trestle_solver_start(solver, problem, x) bind(C)
      import
      type(c_ptr), value :: solver, problem, x
    end function
    integer(c_int) function trestle_solver_step(solver, reply, request) bind(C)
      import
      type(c_ptr), value :: solver, request
      integer(c_int), value :: reply
    end function
    integer(c_int) function trestle_solver_stop(solver) bind(C)
      import
      type(c_ptr), value :: solver
    end function
    type(c_ptr) function trestle_solver_array(solver, array, length) bind(C)
      import
      type(c_ptr), value :: solver, length
      integer(c_int), value :: array
    end function
    integer(c_int64_t) function trestle_solver_detail(solver, detail) bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: detail
    end function
    type(c_ptr) function trestle_solver_hessian(solver) bind(C)
      import
      type(c_ptr), value :: solver
    end function
    type(c_ptr) function trestle_solver_jacobian(solver) bind(C)
      import
      type(c_ptr), value :: solver
    end function
    type(c_ptr) function trestle_solver_text(solver) bind(C)
      import
      type(c_ptr), value :: solver
    end function
    type(c_ptr) function trestle_subproblem_new(n) bind(C)
      import
      integer(c_int64_t), value :: n
    end function
    subroutine trestle_subproblem_free(subproblem) bind(C)
      import
      type(c_ptr), value :: subproblem
    end subroutine
    type(c_ptr) function trestle_subproblem_message(subproblem) bind(C)
      import
      type(c_ptr), value :: subproblem
    end function
    type(c_ptr) function trestle_subproblem_hessian(subproblem) bind(C)
      import
      type(c_ptr), value :: subproblem
    end function
    integer(c_int) function trestle_subproblem_prepare(subproblem, g, norm) bind(C)
      import
      type(c_ptr), value :: subproblem, g
      integer(c_int), value :: norm
    end function
    integer(c_int) function trestle_subproblem_solve(subproblem, radius, step, multiplier, model_value, step_norm) &
        bind(C)
      import
      type(c_ptr), value :: subproblem, step, multiplier, model_value, step_norm
      real(c_double), value :: radius
    end function
    integer(c_int64_t) function trestle_subproblem_factorisations(subproblem) bind(C)
      import
      type(c_ptr), value :: subproblem
    end function
  end interface
end module trestle_c

module trestle_objects
  use, intrinsic :: iso_fortran_env, only: error_unit
  use trestle_enums
  use trestle_c, c_version => trestle_version, c_status_name => trestle_status_name
  implicit none
  private

  public :: trestle_version, trestle_status_name
  public :: trestle_value_fn, trestle_gradient_fn, trestle_objective_fn, trestle_hessian_fn, trestle_product_fn
  public :: trestle_preconditioner_fn, trestle_projection_fn, trestle_reduce_fn, trestle_progress_fn
  public :: trestle_print_fn, trestle_element_values_fn, trestle_batch_fn

  !> The last argument of every callback.
  type, public :: trestle_context
    !> What was given with the callback, if anything.
    class(*), pointer :: data => null()
    !> Set it to TRESTLE_STOP or TRESTLE_FAIL to end the solve.
    integer :: reply = TRESTLE_CONTINUE
  end type

  !> Receives the Hessian at one point.
  type, public :: trestle_hessian
    private
    type(c_ptr) :: ptr = c_null_ptr
    integer(c_int64_t) :: n = 0
  contains
    procedure :: set_dense, set_triplets, set_columns
  end type

  !> The state after an iteration, or at the end of a solve. It is a view, valid as long as in C.
  type, public :: trestle_report
    private
    type(c_ptr) :: ptr = c_null_ptr
  contains
    procedure :: status => report_status, message => report_message
    procedure :: number => report_number, count => report_count, vector => report_vector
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

    !> Writes the Hessian at x times v to y, or every element's.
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
    procedure(trestle_product_fn), pointer, nopass :: product => null()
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

  !> A C handle with its callbacks. Nothing is finalised, since a copy would then free it twice.
  type, abstract :: handle
    private
    type(c_ptr) :: ptr = c_null_ptr
    type(callback), pointer :: callbacks => null()
    character(:), allocatable :: cause
  contains
    procedure :: message => handle_message
  end type

  !> A function to minimise. It must not be changed or freed during a solve.
  type, public, extends(handle) :: trestle_problem
    private
    integer :: types = 0, tool_entries = 0
  contains
    procedure :: create => create_problem, free => free_problem, size => problem_size
    procedure :: read_sif, set_bounds, get_bounds, get_start, set_typical_sizes, set_hessian_pattern
    procedure :: set_value, set_gradient, set_objective, set_hessian, set_product, set_preconditioner
    procedure :: set_projection, set_all_reduce
    procedure :: evaluate, evaluate_hessian, evaluate_product
    procedure :: constraint_count, get_constraints, evaluate_constraints, evaluate_lagrangian_hessian
    procedure :: residual_count, evaluate_residuals, use_residuals
    procedure :: add_elements, set_thread_safe, set_element_tools, set_element_products
    procedure :: count_elements, get_elements
    procedure :: evaluate_element_values, evaluate_element_gradients, evaluate_element_products
  end type

  !> Options, the last result, and what a second solve reuses.
  type, public, extends(handle) :: trestle_solver
  contains
    procedure :: create => create_solver, free => free_solver
    procedure, private :: set_real, set_integer, set_logical, set_text
    generic :: set => set_real, set_integer, set_logical, set_text
    procedure :: get => get_text
    procedure :: set_progress, set_print, solve, report => solver_report
    procedure :: start, step, stop => stop_solver
    procedure :: array => request_array, detail => request_detail, hessian => request_hessian, text => request_text
  end type

  !> The model g's + s'Hs/2, to be minimised over a region for any number of radii.
  type, public, extends(handle) :: trestle_subproblem
    private
    integer :: n = -1
  contains
    procedure :: create => create_subproblem, free => free_subproblem, hessian => subproblem_hessian
    procedure :: prepare, solve => solve_subproblem, factorisations
  end type

  integer(c_int), parameter :: BASE = 1

  ! These are generic because gfortran confuses a procedure with a C function of the same name.
  interface trestle_version
    module procedure version_text
  end interface

  interface trestle_status_name
    module procedure status_text
  end interface

  interface address
    module procedure address_of_reals, address_of_indices
  end interface

  interface
    integer(c_size_t) function strlen(text) bind(C)
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  ! Between Fortran's data and C's

  function from_c(pointer) result(text)
    type(c_ptr), intent(in) :: pointer
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(pointer, letters, [strlen(pointer)])
    allocate (character(size(letters)) :: text)
    if (len(text) > 0) text = transfer(letters, text)
  end function

  pure function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: to_c
    to_c = trim(text)//c_null_char
  end function

  type(c_ptr) function address_of_real(number) result(pointer)
    real(c_double), target, optional :: number
    pointer = c_null_ptr
    if (present(number)) pointer = c_loc(number)
  end function

  !> Null for an array that is absent or empty.
  type(c_ptr) function address_of_reals(array) result(pointer)
    real(c_double), contiguous, target, optional :: array(:)
    pointer = c_null_ptr
    if (.not. present(array)) return
    if (size(array) > 0) pointer = c_loc(array(1))
  end function

  type(c_ptr) function address_of_indices(array) result(pointer)
    integer(c_int64_t), contiguous, target :: array(:)
    pointer = c_null_ptr
    if (size(array) > 0) pointer = c_loc(array(1))
  end function

  !> C's array, or an empty one for a null pointer.
  function view(pointer, length)
    type(c_ptr), intent(in) :: pointer
    integer(c_int64_t), intent(in) :: length
    real(c_double), pointer :: view(:)
    real(c_double), target, save :: nothing(0)
    view => nothing
    if (c_associated(pointer)) call c_f_pointer(pointer, view, [length])
  end function

  elemental integer(c_int64_t) function wide(number)
    integer, intent(in) :: number
    wide = int(number, c_int64_t)
  end function

  integer(c_int) function given_or(choice, default)
    integer, intent(in), optional :: choice
    integer(c_int), intent(in) :: default
    given_or = default
    if (present(choice)) given_or = int(choice, c_int)
  end function

  ! Errors. As with ALLOCATE, a failure sets `stat`, or stops the program if that is absent.

  subroutine fail(error, cause, stat, self)
    integer(c_int), intent(in) :: error
    character(*), intent(in) :: cause
    integer, intent(out), optional :: stat
    class(handle), intent(inout), optional :: self
    if (.not. present(stat)) then
      write (error_unit, "(2a)") "trestle: ", cause
      flush (error_unit)
      error stop
    end if
    stat = error
    if (present(self)) self%cause = cause
  end subroutine

  !> Passes on the outcome of a C function.
  subroutine finish(self, error, stat)
    class(handle), intent(inout) :: self
    integer(c_int), intent(in) :: error
    integer, intent(out), optional :: stat
    if (present(stat)) stat = error
    if (error == TRESTLE_OK) return
    select type (self)
    class is (trestle_problem)
      call fail(error, from_c(trestle_problem_message(self%ptr)), stat, self)
    class is (trestle_solver)
      call fail(error, from_c(trestle_solver_message(self%ptr)), stat, self)
    class is (trestle_subproblem)
      call fail(error, from_c(trestle_subproblem_message(self%ptr)), stat, self)
    end select
  end subroutine

  !> C cannot see an array's length, so it is checked here. A negative `expected` comes from an
  !> invalid handle, which C will refuse.
  logical function misfits(name, length, expected, stat, self)
    character(*), intent(in) :: name
    integer, intent(in) :: length, expected
    integer, intent(out), optional :: stat
    class(handle), intent(inout), optional :: self
    character(100) :: cause
    misfits = length /= expected .and. expected >= 0
    if (.not. misfits) return
    write (cause, "(2a, i0, a, i0)") name, " has ", length, " entries, but should have ", expected
    call fail(TRESTLE_ERROR_ARGUMENT, trim(cause), stat, self)
  end function

  !> The same for an array, if present, with an entry for each variable.
  logical function misfits_x(self, name, array, stat)
    class(trestle_problem), intent(inout) :: self
    character(*), intent(in) :: name
    real(c_double), optional :: array(:)
    integer, intent(out), optional :: stat
    misfits_x = .false.
    if (present(array)) misfits_x = misfits(name, size(array), self%size(), stat, self)
  end function

  !> The same for the entries of compressed columns.
  logical function misfits_starts(name, length, starts, stat, self)
    character(*), intent(in) :: name
    integer, intent(in) :: length, starts(:)
    integer, intent(out), optional :: stat
    class(handle), intent(inout), optional :: self
    misfits_starts = misfits("starts", size(starts), max(size(starts), 1), stat, self)
    if (.not. misfits_starts) misfits_starts = misfits(name, length, starts(size(starts)) - BASE, stat, self)
  end function

  !> The message of the last call that failed.
  function handle_message(self) result(message)
    class(handle), intent(in) :: self
    character(:), allocatable :: message
    message = ""
    if (allocated(self%cause)) message = self%cause
  end function

  ! Callbacks

  !> The handle's record for a role, which is reused if the role is set again.
  function hold(self, role, data) result(held)
    class(handle), intent(inout) :: self
    character(*), intent(in) :: role
    class(*), optional, target :: data
    type(callback), pointer :: held
    held => self%callbacks
    do while (associated(held))
      if (held%role == role) exit
      held => held%next
    end do
    if (.not. associated(held)) then
      allocate (held)
      held%role = role
      held%next => self%callbacks
      self%callbacks => held
    end if
    held%data => null()
    if (present(data)) held%data => data
  end function

  subroutine release(self)
    class(handle), intent(inout) :: self
    type(callback), pointer :: held
    do while (associated(self%callbacks))
      held => self%callbacks
      self%callbacks => held%next
      deallocate (held)
    end do
    if (allocated(self%cause)) deallocate (self%cause)
    self%ptr = c_null_ptr
  end subroutine

  !> Without a routine, C gets a null function, and asks by reverse communication.
  type(c_funptr) function only_if(has_routine, adapter)
    logical, intent(in) :: has_routine
    type(c_funptr), value :: adapter
    only_if = c_null_funptr
    if (has_routine) only_if = adapter
  end function

  subroutine supply(self, setter, has_routine, adapter, held, stat)
    class(handle), intent(inout) :: self
    procedure(c_setter) :: setter
    logical, intent(in) :: has_routine
    type(c_funptr), value :: adapter
    type(callback), pointer, intent(in) :: held
    integer, intent(out), optional :: stat
    call finish(self, setter(self%ptr, only_if(has_routine, adapter), c_loc(held)), stat)
  end subroutine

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

  ! Names

  function version_text() result(version)
    character(:), allocatable :: version
    version = from_c(c_version())
  end function

  function status_text(status) result(name)
    integer, intent(in) :: status
    character(:), allocatable :: name
    name = from_c(c_status_name(int(status, c_int)))
  end function

  ! Defining a problem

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
    integer(c_int64_t), allocatable, target :: i(:), j(:)
    if (misfits("columns", size(columns), size(rows), stat, self)) return
    i = wide(rows)
    j = wide(columns)
    call finish(self, trestle_problem_set_hessian_pattern(self%ptr, wide(size(i)), address(i), address(j), BASE), stat)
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

  ! Reading a problem

  subroutine get_bounds(self, lower, upper, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(out), optional :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    if (misfits_x(self, "lower", lower, stat)) return
    if (misfits_x(self, "upper", upper, stat)) return
    call finish(self, trestle_problem_get_bounds(self%ptr, address(lower), address(upper)), stat)
  end subroutine

  subroutine get_start(self, x, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(out) :: x(:)
    integer, intent(out), optional :: stat
    if (misfits_x(self, "x", x, stat)) return
    call finish(self, trestle_problem_get_start(self%ptr, address(x)), stat)
  end subroutine

  recursive subroutine evaluate(self, x, f, g, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:)
    real(c_double), target, intent(out), optional :: f
    real(c_double), contiguous, target, intent(out), optional :: g(:)
    integer, intent(out), optional :: stat
    if (misfits_x(self, "x", x, stat)) return
    if (misfits_x(self, "g", g, stat)) return
    call finish(self, trestle_problem_evaluate(self%ptr, address(x), address_of_real(f), address(g)), stat)
  end subroutine

  !> Gives the lower triangle in compressed columns.
  recursive subroutine evaluate_hessian(self, x, starts, rows, values, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:)
    integer, allocatable, intent(out) :: starts(:), rows(:)
    real(c_double), allocatable, intent(out) :: values(:)
    integer, intent(out), optional :: stat
    type(c_ptr), target :: at(3)
    integer(c_int) :: error
    if (misfits_x(self, "x", x, stat)) return
    error = trestle_problem_evaluate_hessian(self%ptr, address(x), c_loc(at(1)), c_loc(at(2)), c_loc(at(3)))
    call finish(self, error, stat)
    if (error == TRESTLE_OK) call copy_compressed(at, size(x), starts, rows, values)
  end subroutine

  !> Copies a matrix of `count` compressed rows or columns from the library's three arrays.
  subroutine copy_compressed(at, count, starts, within, values)
    type(c_ptr), intent(in) :: at(3)
    integer, intent(in) :: count
    integer, allocatable, intent(out) :: starts(:), within(:)
    real(c_double), allocatable, intent(out) :: values(:)
    integer(c_int64_t), pointer :: indices(:)
    call c_f_pointer(at(1), indices, [count + 1])
    starts = int(indices) + BASE
    call c_f_pointer(at(2), indices, [starts(size(starts)) - BASE])
    within = int(indices) + BASE
    allocate (values, source=view(at(3), wide(size(within))))
  end subroutine

  recursive subroutine evaluate_product(self, x, v, y, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:), v(:)
    real(c_double), contiguous, target, intent(out) :: y(:)
    integer, intent(out), optional :: stat
    if (misfits_x(self, "x", x, stat)) return
    if (misfits_x(self, "v", v, stat)) return
    if (misfits_x(self, "y", y, stat)) return
    call finish(self, trestle_problem_evaluate_product(self%ptr, address(x), address(v), address(y)), stat)
  end subroutine

  ! The constraints and the residuals of a SIF problem

  integer function constraint_count(self)
    class(trestle_problem), intent(in) :: self
    constraint_count = int(trestle_problem_constraint_count(self%ptr))
  end function

  integer function residual_count(self)
    class(trestle_problem), intent(in) :: self
    residual_count = int(trestle_problem_residual_count(self%ptr))
  end function

  subroutine use_residuals(self, stat)
    class(trestle_problem), intent(inout) :: self
    integer, intent(out), optional :: stat
    call finish(self, trestle_problem_use_residuals(self%ptr), stat)
  end subroutine

  subroutine get_constraints(self, lower, upper, multipliers, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(out) :: lower(:), upper(:), multipliers(:)
    integer, intent(out), optional :: stat
    if (misfits("lower", size(lower), self%constraint_count(), stat, self)) return
    if (misfits("upper", size(upper), self%constraint_count(), stat, self)) return
    if (misfits("multipliers", size(multipliers), self%constraint_count(), stat, self)) return
    call finish(self, trestle_problem_get_constraints(self%ptr, address(lower), address(upper), address(multipliers)), stat)
  end subroutine

  !> Gives the Jacobian too, in compressed rows, if its three arrays are present.
  subroutine evaluate_constraints(self, x, c, starts, columns, values, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:)
    real(c_double), contiguous, target, intent(out) :: c(:)
    integer, allocatable, intent(out), optional :: starts(:), columns(:)
    real(c_double), allocatable, intent(out), optional :: values(:)
    integer, intent(out), optional :: stat
    if (misfits("c", size(c), self%constraint_count(), stat, self)) return
    call evaluate_vector(self, trestle_problem_evaluate_constraints, x, c, starts, columns, values, stat)
  end subroutine

  !> Gives the Jacobian too, in compressed rows, if its three arrays are present.
  subroutine evaluate_residuals(self, x, r, starts, columns, values, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:)
    real(c_double), contiguous, target, intent(out) :: r(:)
    integer, allocatable, intent(out), optional :: starts(:), columns(:)
    real(c_double), allocatable, intent(out), optional :: values(:)
    integer, intent(out), optional :: stat
    if (misfits("r", size(r), self%residual_count(), stat, self)) return
    call evaluate_vector(self, trestle_problem_evaluate_residuals, x, r, starts, columns, values, stat)
  end subroutine

  subroutine evaluate_vector(self, evaluator, x, c, starts, columns, values, stat)
    class(trestle_problem), intent(inout) :: self
    procedure(trestle_problem_evaluate_constraints) :: evaluator
    real(c_double), contiguous, target, intent(in) :: x(:)
    real(c_double), contiguous, target, intent(out) :: c(:)
    integer, allocatable, intent(out), optional :: starts(:), columns(:)
    real(c_double), allocatable, intent(out), optional :: values(:)
    integer, intent(out), optional :: stat
    type(c_ptr), target :: at(3)
    integer(c_int) :: error
    if (misfits_x(self, "x", x, stat)) return
    if (present(starts) .and. present(columns) .and. present(values)) then
      error = evaluator(self%ptr, address(x), address(c), c_loc(at(1)), c_loc(at(2)), c_loc(at(3)))
      if (error == TRESTLE_OK) call copy_compressed(at, size(c), starts, columns, values)
    else
      error = evaluator(self%ptr, address(x), address(c), c_null_ptr, c_null_ptr, c_null_ptr)
    end if
    call finish(self, error, stat)
  end subroutine

  !> Gives the lower triangle of the Hessian of sigma f + y'c, in compressed columns.
  subroutine evaluate_lagrangian_hessian(self, x, sigma, y, starts, rows, values, stat)
    class(trestle_problem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: x(:), y(:)
    real(c_double), intent(in) :: sigma
    integer, allocatable, intent(out) :: starts(:), rows(:)
    real(c_double), allocatable, intent(out) :: values(:)
    integer, intent(out), optional :: stat
    type(c_ptr), target :: at(3)
    integer(c_int) :: error
    if (misfits_x(self, "x", x, stat)) return
    if (misfits("y", size(y), self%constraint_count(), stat, self)) return
    error = trestle_problem_evaluate_lagrangian_hessian(self%ptr, address(x), sigma, address(y), &
                                                        c_loc(at(1)), c_loc(at(2)), c_loc(at(3)))
    call finish(self, error, stat)
    if (error == TRESTLE_OK) call copy_compressed(at, size(x), starts, rows, values)
  end subroutine

  ! Elements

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

  ! The Hessian. What C refuses here ends the solve, which gives the message.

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

  ! The solver

  subroutine create_solver(self)
    class(trestle_solver), intent(inout) :: self
    call self%free()
    self%ptr = trestle_solver_new()
  end subroutine

  subroutine free_solver(self)
    class(trestle_solver), intent(inout) :: self
    call trestle_solver_free(self%ptr)
    call release(self)
  end subroutine

  subroutine set_real(self, name, value, stat)
    class(trestle_solver), intent(inout) :: self
    character(*), intent(in) :: name
    real(c_double), intent(in) :: value
    integer, intent(out), optional :: stat
    call finish(self, trestle_solver_set_number(self%ptr, to_c(name), value), stat)
  end subroutine

  subroutine set_integer(self, name, value, stat)
    class(trestle_solver), intent(inout) :: self
    character(*), intent(in) :: name
    integer, intent(in) :: value
    integer, intent(out), optional :: stat
    call set_real(self, name, real(value, c_double), stat)
  end subroutine

  subroutine set_logical(self, name, value, stat)
    class(trestle_solver), intent(inout) :: self
    character(*), intent(in) :: name
    logical, intent(in) :: value
    integer, intent(out), optional :: stat
    call set_integer(self, name, merge(1, 0, value), stat)
  end subroutine

  subroutine set_text(self, name, value, stat)
    class(trestle_solver), intent(inout) :: self
    character(*), intent(in) :: name, value
    integer, intent(out), optional :: stat
    call finish(self, trestle_solver_set_text(self%ptr, to_c(name), to_c(value)), stat)
  end subroutine

  subroutine get_text(self, name, value, stat)
    class(trestle_solver), intent(inout) :: self
    character(*), intent(in) :: name
    character(:), allocatable, intent(out) :: value
    integer, intent(out), optional :: stat
    type(c_ptr), target :: text
    text = c_null_ptr
    call finish(self, trestle_solver_get_text(self%ptr, to_c(name), c_loc(text)), stat)
    if (c_associated(text)) value = from_c(text)
  end subroutine

  subroutine set_progress(self, routine, data, stat)
    class(trestle_solver), intent(inout) :: self
    procedure(trestle_progress_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "progress", data)
    if (present(routine)) held%progress => routine
    call supply(self, trestle_solver_set_progress, present(routine), c_funloc(adapt_progress), held, stat)
  end subroutine

  subroutine set_print(self, routine, data, stat)
    class(trestle_solver), intent(inout) :: self
    procedure(trestle_print_fn), optional :: routine
    class(*), optional, target :: data
    integer, intent(out), optional :: stat
    type(callback), pointer :: held
    held => hold(self, "print", data)
    if (present(routine)) held%print => routine
    call supply(self, trestle_solver_set_print, present(routine), c_funloc(adapt_print), held, stat)
  end subroutine

  !> Minimises from x, and overwrites it. A `stat` of TRESTLE_OK is no success: read the report's status.
  recursive subroutine solve(self, problem, x, stat)
    class(trestle_solver), intent(inout) :: self
    type(trestle_problem), intent(in) :: problem
    real(c_double), contiguous, target, intent(inout) :: x(:)
    integer, intent(out), optional :: stat
    if (misfits("x", size(x), problem%size(), stat, self)) return
    call finish(self, trestle_solver_solve(self%ptr, problem%ptr, address(x)), stat)
  end subroutine

  type(trestle_report) function solver_report(self)
    class(trestle_solver), intent(in) :: self
    solver_report%ptr = trestle_solver_report(self%ptr)
  end function

  ! Reverse communication

  subroutine start(self, problem, x, stat)
    class(trestle_solver), intent(inout) :: self
    type(trestle_problem), intent(in) :: problem
    real(c_double), contiguous, target, intent(in) :: x(:)
    integer, intent(out), optional :: stat
    if (misfits("x", size(x), problem%size(), stat, self)) return
    call finish(self, trestle_solver_start(self%ptr, problem%ptr, address(x)), stat)
  end subroutine

  !> `reply` answers the previous request, and is TRESTLE_CONTINUE if absent.
  recursive subroutine step(self, request, reply, stat)
    class(trestle_solver), intent(inout) :: self
    integer, intent(out) :: request
    integer, intent(in), optional :: reply
    integer, intent(out), optional :: stat
    integer(c_int), target :: next
    call finish(self, trestle_solver_step(self%ptr, given_or(reply, TRESTLE_CONTINUE), c_loc(next)), stat)
    request = next
  end subroutine

  subroutine stop_solver(self, stat)
    class(trestle_solver), intent(inout) :: self
    integer, intent(out), optional :: stat
    call finish(self, trestle_solver_stop(self%ptr), stat)
  end subroutine

  !> Points at an array of the pending request, which is empty if there is none such.
  function request_array(self, array) result(entries)
    class(trestle_solver), intent(in) :: self
    integer, intent(in) :: array
    real(c_double), pointer :: entries(:)
    integer(c_int64_t), target :: length
    type(c_ptr) :: first
    first = trestle_solver_array(self%ptr, int(array, c_int), c_loc(length))
    entries => view(first, length)
  end function

  !> Element types and elements count from 1 here.
  integer function request_detail(self, detail) result(number)
    class(trestle_solver), intent(in) :: self
    integer, intent(in) :: detail
    number = int(trestle_solver_detail(self%ptr, int(detail, c_int)))
    if (number >= 0 .and. any(detail == [TRESTLE_DETAIL_ELEMENT_TYPE, TRESTLE_DETAIL_FIRST])) number = number + BASE
  end function

  type(trestle_hessian) function request_hessian(self) result(h)
    class(trestle_solver), intent(in) :: self
    h%ptr = trestle_solver_hessian(self%ptr)
    h%n = size(self%array(TRESTLE_ARRAY_X))
  end function

  function request_text(self) result(text)
    class(trestle_solver), intent(in) :: self
    character(:), allocatable :: text
    text = from_c(trestle_solver_text(self%ptr))
  end function

  ! The report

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

  ! A subproblem on its own

  subroutine create_subproblem(self, n)
    class(trestle_subproblem), intent(inout) :: self
    integer, intent(in) :: n
    call self%free()
    self%ptr = trestle_subproblem_new(wide(n))
    self%n = n
  end subroutine

  subroutine free_subproblem(self)
    class(trestle_subproblem), intent(inout) :: self
    call trestle_subproblem_free(self%ptr)
    call release(self)
  end subroutine

  type(trestle_hessian) function subproblem_hessian(self) result(h)
    class(trestle_subproblem), intent(in) :: self
    h = trestle_hessian(trestle_subproblem_hessian(self%ptr), wide(self%n))
  end function

  subroutine prepare(self, g, norm, stat)
    class(trestle_subproblem), intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: g(:)
    integer, intent(in) :: norm
    integer, intent(out), optional :: stat
    if (misfits("g", size(g), self%n, stat, self)) return
    call finish(self, trestle_subproblem_prepare(self%ptr, address(g), int(norm, c_int)), stat)
  end subroutine

  subroutine solve_subproblem(self, radius, step, multiplier, model_value, step_norm, stat)
    class(trestle_subproblem), intent(inout) :: self
    real(c_double), intent(in) :: radius
    real(c_double), contiguous, target, intent(out) :: step(:)
    real(c_double), target, intent(out), optional :: multiplier, model_value, step_norm
    integer, intent(out), optional :: stat
    if (misfits("step", size(step), self%n, stat, self)) return
    call finish(self, trestle_subproblem_solve(self%ptr, radius, address(step), address_of_real(multiplier), &
        address_of_real(model_value), address_of_real(step_norm)), stat)
  end subroutine

  integer(c_int64_t) function factorisations(self)
    class(trestle_subproblem), intent(in) :: self
    factorisations = trestle_subproblem_factorisations(self%ptr)
  end function
end module trestle_objects

module trestle
  use trestle_enums
  use trestle_objects
  implicit none
end module trestle
