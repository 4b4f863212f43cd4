//! How an enumeration of the C interface is defined, so that its constants are listed once.

use std::ffi::c_int;

use crate::error::{Error, error};

/// An enumeration of the header. Its numbers never change.
pub(super) trait CEnum: Copy + Into<c_int> + 'static {
    const NAME: &str;
    const ALL: &[Self];

    /// A function takes an enumeration as an `int`, since C lets a caller pass any value.
    fn from_int(value: c_int) -> Result<Self, Error> {
        let known = Self::ALL.iter().find(|&&known| known.into() == value);
        known
            .copied()
            .ok_or_else(|| error!(Argument, "{value} is not a {}", Self::NAME))
    }
}

/// Defines enums that implement [`CEnum`], each with a `SOURCE` from which the header is generated.
macro_rules! c_enum {
    ($(
        $(#[doc = $doc:literal])+
        enum $name:ident { $($(#[doc = $row:literal])+ $constant:ident = $number:literal,)+ }
    )+) => {$(
        $(#[doc = $doc])+
        #[repr(C)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($(#[doc = $row])+ $constant = $number),+ }

        impl From<$name> for std::ffi::c_int {
            fn from(constant: $name) -> Self {
                constant as Self
            }
        }

        impl $crate::capi::c_enum::CEnum for $name {
            const NAME: &str = stringify!($name);
            const ALL: &[Self] = &[$(Self::$constant),+];
        }

        #[cfg(test)]
        impl $name {
            /// The definition as plain Rust, since cbindgen does not expand macros.
            pub(super) const SOURCE: &str = concat!(
                $("///", $doc, "\n",)+
                "#[repr(C)] pub enum ", stringify!($name), " {\n",
                $($("///", $row, "\n",)+ stringify!($constant), " = ", $number, ",\n",)+
                "}\n"
            );
        }
    )+};
}
pub(super) use c_enum;
