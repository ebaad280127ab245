# What an outsider does with the program alone: the guide and the READMEs are run word for word.

repository=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PATH="$(dirname "$STEPFLOW"):$PATH" STEPFLOW_HOME="$scratch/home" SOURCE_DATE_EPOCH=0

follow() { # the shell blocks of a page, in a folder
    awk '/^```/ { inside = ($0 == "```sh"); next } inside' "$1" | (cd "$2" && bash -eux)
}
lint() { [ ! -f "$1/Cargo.toml" ] || (cd "$1" && cargo clippy --quiet --all-targets -- --deny warnings); }

echo "--- bundled plugins as shared libraries"
mkdir "$scratch/native"
for plugin in dxf part21; do
    cargo rustc --quiet --release --package "stepflow-$plugin" --lib --crate-type cdylib --features stepflow-plugin/native
    cp "$CARGO_TARGET_DIR/release/libstepflow_$plugin.so" "$scratch/native"
done
convert() { stepflow convert examples/drawing-to-step/plan.dxf "$scratch/$1/plan.stp" "${@:2}"; }
convert sandboxed
convert trusted --plugin "$scratch/native" --allow-native
cmp "$scratch"/{sandboxed,trusted}/plan.stp
if convert refused --plugin "$scratch/native"; then exit 1; fi

echo "--- a panic stays inside a shared library"
cargo rustc --quiet --release --package stepflow-unruly --lib --crate-type cdylib --features stepflow-plugin/native
echo panic >"$scratch/a.orders"
status=0
stepflow info "$scratch/a.orders" --plugin "$CARGO_TARGET_DIR/release/libstepflow_unruly.so" --allow-native || status=$?
[ "$status" -eq 1 ]

export CARGO_TARGET_DIR="$CARGO_TARGET_DIR/third-party"
echo "--- the guide"
mkdir "$scratch/guide"
follow docs/writing-plugins.md "$scratch/guide"
lint "$scratch/guide/levels"

for language in rust python; do
    for role in mapper checker writer; do
        echo "--- the $role template in $language"
        (cd "$scratch" && stepflow plugin new "$language-$role" --role "$role" --lang "$language")
        follow "$scratch/$language-$role/README.md" "$scratch/$language-$role"
        lint "$scratch/$language-$role"
    done
done

cp -r "$repository/examples" "$scratch"
for example in "$scratch"/examples/plugins/*; do
    echo "--- the example $(basename "$example")"
    follow "$example/README.md" "$example"
    lint "$example"
done
test -s "$scratch/examples/plugins/landxml/terrain.glb"

echo "--- the cluster example"
python3 -m unittest discover --start-directory "$scratch/examples/cluster"
