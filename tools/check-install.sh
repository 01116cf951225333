#!/usr/bin/env bash
# Install from a built wheel and from a git URL, and use each install away from the checkout.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$work"' EXIT
cd "$work"

fetch() {
  python3 -c 'import sys, urllib.request as u
print(u.build_opener(u.ProxyHandler({})).open(sys.argv[1]).read().decode())' "$1"
}

use() {
  venv/bin/drilltrack --version
  venv/bin/drilltrack demo >/dev/null
  test -s drilltrack-demo/compliance.xlsx
  export DRILLTRACK_DB=drilltrack-demo/demo.db
  venv/bin/drilltrack kit service-backup --office TAE | grep "Steps for JAX" >/dev/null
  ls venv/lib/*/site-packages/drilltrack/schemas/bundle.schema.json >/dev/null

  rm -f served
  venv/bin/drilltrack serve --port 0 >served 2>/dev/null &
  server=$!
  for _ in $(seq 100); do [ -s served ] && break; sleep 0.2; done
  base=$(cut -d' ' -f2 served)
  fetch "${base}sign-in" | grep "Sign in" >/dev/null
  fetch "${base}static/site.css" | grep matrix >/dev/null
  fetch "$(venv/bin/drilltrack feed url --office DMX --base "$base")" | grep VEVENT >/dev/null
  kill "$server"
  server=
}

pip=(venv/bin/pip --quiet --disable-pip-version-check)
python3 -m venv venv
"${pip[@]}" wheel --no-deps --wheel-dir wheels "$checkout"
"${pip[@]}" install -c "$checkout/constraints.txt" wheels/*.whl
use
"${pip[@]}" uninstall --yes drilltrack
"${pip[@]}" install "git+file://$checkout"
use
echo "The wheel and the git URL both install and work."
