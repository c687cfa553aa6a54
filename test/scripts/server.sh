# shellcheck shell=bash
# Chooses the server, as the Makefile does: by PG_MAJOR, or else by PG_CONFIG, or else from PATH.
# Source this file from the top of the checkout. It leaves the full path in PG_CONFIG.

if [[ -n ${PG_MAJOR:-} ]]; then PG_CONFIG=$(test/scripts/find-server "$PG_MAJOR") || exit; fi
PG_CONFIG=$(command -v "${PG_CONFIG:-pg_config}")
export PG_CONFIG

server_major() {
  "$PG_CONFIG" --version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/'
}
