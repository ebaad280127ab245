//! Generated code: one module per export, all sharing the types of `host`.
//! `wit-component` merges the worlds that a plugin uses into one.

// The generated code works on the raw memory of the canonical ABI.
#![allow(unsafe_code, missing_docs, clippy::all)]

pub mod host {
    wit_bindgen::generate!({ path: "wit", world: "stepflow:plugin/imports" });
}

pub use host::stepflow::plugin as wit;

pub mod base {
    wit_bindgen::generate!({
        path: "wit",
        inline: "package stepflow:sdk; world base-export { export stepflow:plugin/plugin@1.0.0; }",
        pub_export_macro: true,
        default_bindings_module: "stepflow_plugin::support::bindings::base",
        with: {
            "stepflow:plugin/descriptions@1.0.0": super::wit::descriptions,
            "stepflow:plugin/diagnostics@1.0.0": super::wit::diagnostics,
        },
    });
}

pub mod reader {
    wit_bindgen::generate!({
        path: "wit",
        inline: "package stepflow:sdk; world reader-export { export stepflow:plugin/reader@1.0.0; }",
        pub_export_macro: true,
        default_bindings_module: "stepflow_plugin::support::bindings::reader",
        with: {
            "stepflow:plugin/diagnostics@1.0.0": super::wit::diagnostics,
            "stepflow:plugin/files@1.0.0": super::wit::files,
            "stepflow:plugin/models@1.0.0": super::wit::models,
        },
    });
}

pub mod mapper {
    wit_bindgen::generate!({
        path: "wit",
        inline: "package stepflow:sdk; world mapper-export { export stepflow:plugin/mapper@1.0.0; }",
        pub_export_macro: true,
        default_bindings_module: "stepflow_plugin::support::bindings::mapper",
        with: {
            "stepflow:plugin/diagnostics@1.0.0": super::wit::diagnostics,
            "stepflow:plugin/models@1.0.0": super::wit::models,
        },
    });
}

pub mod checker {
    wit_bindgen::generate!({
        path: "wit",
        inline: "package stepflow:sdk; world checker-export { export stepflow:plugin/checker@1.0.0; }",
        pub_export_macro: true,
        default_bindings_module: "stepflow_plugin::support::bindings::checker",
        with: {
            "stepflow:plugin/diagnostics@1.0.0": super::wit::diagnostics,
            "stepflow:plugin/models@1.0.0": super::wit::models,
        },
    });
}

pub mod writer {
    wit_bindgen::generate!({
        path: "wit",
        inline: "package stepflow:sdk; world writer-export { export stepflow:plugin/writer@1.0.0; }",
        pub_export_macro: true,
        default_bindings_module: "stepflow_plugin::support::bindings::writer",
        with: {
            "stepflow:plugin/diagnostics@1.0.0": super::wit::diagnostics,
            "stepflow:plugin/files@1.0.0": super::wit::files,
            "stepflow:plugin/models@1.0.0": super::wit::models,
        },
    });
}
