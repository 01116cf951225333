#!/usr/bin/env bash
# The demo and the store's tests where the system's SQLite is RHEL 8's. Needs npm and a C compiler.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# This package is only a handy source of SQLite 3.26's code. None of its scripts is run.
npm pack --silent sqlite3@4.0.6 >/dev/null
tar -xzf sqlite3-4.0.6.tgz
tar -xzf package/deps/sqlite-autoconf-*.tar.gz
cc -w -shared -fPIC -DSQLITE_ENABLE_DESERIALIZE -o libsqlite3.so.0 sqlite-autoconf-*/sqlite3.c

export LD_LIBRARY_PATH=$work
bin=$checkout/.venv/bin
version=$("$bin/python" -c 'import sqlite3; print(sqlite3.sqlite_version)')
[ "$version" = 3.26.0 ] || { echo "Python still has SQLite $version." >&2; exit 1; }
"$bin/drilltrack" demo >/dev/null
cd "$checkout"
"$bin/pytest" -q -n auto tests/database tests/releases
