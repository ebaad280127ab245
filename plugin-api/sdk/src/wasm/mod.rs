//! The component border. Only [`export!`](crate::export) uses this module.

pub mod bindings;
mod conversions;
mod dictionary;
pub mod exports;
mod imports;

/// Makes a crate a plugin: `export!("part21", Reader = Part21, Writer = Part21);`
#[macro_export]
macro_rules! export {
    ($name:literal, $($role:ident = $implementation:ty),+ $(,)?) => {
        // The generated exports work on the raw memory of the canonical ABI.
        #[allow(unsafe_code)]
        const _: () = {
            use $crate::wasm::exports::{self, Plugin, Roles};

            struct ThisPlugin;

            impl Roles for ThisPlugin {
                const NAME: &str = $name;
                const VERSION: &str = env!("CARGO_PKG_VERSION");
                const SUMMARY: &str = env!("CARGO_PKG_DESCRIPTION");
                const ROLES: &[exports::RoleEntry] = &[$(exports::$role::<$implementation>::ENTRY),+];
            }

            type Base = Plugin<ThisPlugin>;
            $crate::wasm::bindings::base::export!(Base);
            $($crate::export!(@$role $implementation);)+
        };
    };
    (@Reader $implementation:ty) => { $crate::export!(@role reader Reader $implementation); };
    (@Mapper $implementation:ty) => { $crate::export!(@role mapper Mapper $implementation); };
    (@Checker $implementation:ty) => { $crate::export!(@role checker Checker $implementation); };
    (@Writer $implementation:ty) => { $crate::export!(@role writer Writer $implementation); };
    (@role $world:ident $role:ident $implementation:ty) => {
        const _: () = {
            type Role = $crate::wasm::exports::$role<$implementation>;
            $crate::wasm::bindings::$world::export!(Role);
        };
    };
}
