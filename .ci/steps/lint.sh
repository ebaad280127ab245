cargo fmt --all --check
rustfmt --check --edition 2024 host/templates/rust/*.rs examples/plugins/*/src/lib.rs
cargo clippy --release --workspace --all-targets -- --deny warnings
cargo clippy --release --package stepflow-plugin --features native -- --deny warnings
cargo fmt --manifest-path fuzz/Cargo.toml --check
cargo clippy --release --manifest-path fuzz/Cargo.toml -- --deny warnings
cargo xtask plugins --check

ruff check .
ruff format --check .
bindings=$(mktemp -d)
componentize-py --quiet --wit-path plugin-api/wit --world reader-plugin bindings "$bindings"
types() { MYPYPATH="$bindings:plugin-api/python" mypy "$@"; }
types host/templates/python/{reader,mapper,checker,writer}.py plugin-api/python xtask examples/cluster/run.py
types examples/plugins/geojson/{plugin,shapes}.py
