  ! Between Fortran's data and C's.

  integer(c_int), parameter :: BASE = 1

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
    integer, intent(in) :: default
    given_or = int(default, c_int)
    if (present(choice)) given_or = int(choice, c_int)
  end function
