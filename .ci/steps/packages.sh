# The program, installed from git and from its packages, needs no file of the checkout.

scratch=$(mktemp -d)
# Cargo would take the checkout's builds of these for those of another copy, and the other way round.
forget() { cargo clean --quiet --release --package stepflow-host --package stepflow-schemas; }
trap 'rm -rf "$scratch"; forget' EXIT
forget

works() { # the program that was installed under a root
    mkdir "$1/work"
    cp examples/drawing-to-step/plan.dxf examples/port/*.{ifc,exp} "$1/work"
    (
        cd "$1/work"
        export STEPFLOW_HOME="$1/home" STEPFLOW_CACHE="$1/cache"
        "$1/bin/stepflow" convert plan.dxf plan.stp
        "$1/bin/stepflow" convert ./*.ifc quay.glb --schema ./*.exp
        "$1/bin/stepflow" plugin new levels --role reader
    )
}

echo "--- from git"
cargo install --quiet --locked --git "file://$PWD" --rev "$(git rev-parse HEAD)" --root "$scratch/git" stepflow-host
works "$scratch/git"

echo "--- from the packages"
# Nothing is published, so the packages find each other through a patch. Installing verifies them.
cargo package --quiet --workspace --no-verify --allow-dirty
mkdir "$scratch/crates"
{
    printf '[workspace]\nresolver = "3"\nmembers = ["stepflow-host-*"]\n'
    sed -n '/^\[profile.release\]/,/^$/p' Cargo.toml
    echo '[patch.crates-io]'
    for name in $(cargo tree --package stepflow-host --edges normal --prefix none | grep -o '^stepflow-[a-z-]*' | sort -u); do
        tar -xzmf "$CARGO_TARGET_DIR/package/$name"-[0-9]*.crate -C "$scratch/crates"
        echo "$name = { path = \"$(basename "$scratch/crates/$name"-[0-9]*)\" }"
    done
} >"$scratch/crates/Cargo.toml"
cp Cargo.lock "$scratch/crates"
cargo metadata --quiet --format-version 1 --manifest-path "$scratch/crates/Cargo.toml" >/dev/null
cargo install --quiet --locked --path "$scratch/crates"/stepflow-host-* --root "$scratch/packages"
works "$scratch/packages"
