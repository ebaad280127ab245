# The viewers of the html plugin: their bundles, their source, and pages in a real browser.

if ! command -v "${CHROMIUM:-chromium}" >/dev/null; then
    as_root=$([ "$(id -u)" -eq 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root apt-get install -y -qq --no-install-recommends chromium
fi

cargo xtask page --check # It also installs the npm packages.
cd plugins/html/page
npm run --silent lint
npm test
