  ! What a problem, a solver and a subproblem share: a C handle, and the callbacks set on it.

  !> A C handle with its callbacks. Nothing is finalised, since a copy would then free it twice.
  type, abstract :: handle
    private
    type(c_ptr) :: ptr = c_null_ptr
    type(callback), pointer :: callbacks => null()
    character(:), allocatable :: cause
  contains
    procedure :: message => handle_message
  end type

contains

  !> The message of the last call that failed.
  function handle_message(self) result(message)
    class(handle), intent(in) :: self
    character(:), allocatable :: message
    message = ""
    if (allocated(self%cause)) message = self%cause
  end function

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
