# All that the other steps need besides Rust, Python and Node. The tests themselves need only Rust.

packages=(fonts-noto-cjk poppler-utils)
rustup target add wasm32-unknown-unknown || packages+=(rustc-web cargo-web rust-web-src)
if ! dpkg --status "${packages[@]}" >/dev/null 2>&1; then
    as_root=$([ "$(id -u)" -eq 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root apt-get install -y -qq --no-install-recommends "${packages[@]}"
fi

python3 -m venv "$TOOLS"
"$TOOLS/bin/pip" install --quiet --requirement .ci/requirements.txt
npm install --silent --prefix "$TOOLS" gltf-validator@2.0.0-dev.3.10
