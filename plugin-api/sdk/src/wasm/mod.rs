//! The component border.

pub mod bindings;
mod conversions;
mod exports;
#[cfg(not(target_feature = "atomics"))]
mod heap;
mod imports;

pub use exports::Component;

#[doc(hidden)]
#[macro_export]
macro_rules! export_to_runtime {
    (@Reader) => { $crate::support::bindings::reader::export!(ThisComponent); };
    (@Mapper) => { $crate::support::bindings::mapper::export!(ThisComponent); };
    (@Checker) => { $crate::support::bindings::checker::export!(ThisComponent); };
    (@Writer) => { $crate::support::bindings::writer::export!(ThisComponent); };
    ($plugin:ty, $($role:ident),+) => {
        type ThisComponent = $crate::support::Component<$plugin>;
        $crate::support::bindings::base::export!(ThisComponent);
        $($crate::export_to_runtime!(@$role);)+
    };
}
