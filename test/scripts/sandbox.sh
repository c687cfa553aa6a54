# shellcheck shell=bash
# A private PostgreSQL installation with the extension in it, removed when the caller exits.
# Source this file from the top of the checkout, then call sandbox_create.
#
#   $SANDBOX/install   a relocated copy of the installation; its programs come first in PATH
#   $SANDBOX_WORK      the only place where the server's user can write

# Resolved now, before the copy comes first in PATH.
source test/scripts/server.sh

# The server refuses to run as root.
as_server_user() {
  if ((EUID == 0)); then
    setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups \
      env HOME="$SANDBOX_WORK" USER=nobody LOGNAME=nobody "$@"
  else
    "$@"
  fi
}

give_to_server_user() {
  if ((EUID == 0)); then chown -R nobody: "$@"; fi
}

# Prints where the sandbox keeps a folder of the installation, named by its pg_config option.
staged_path() {
  echo "$SANDBOX/install$("$PG_CONFIG" "$1")"
}

# The programs find their libraries and shared files relative to themselves, so a copy that keeps
# the layout uses nothing of the original, which the server's user need not be able to read.
stage_installation() {
  local option prefix
  for option in --bindir --pkglibdir --sharedir; do
    mkdir -p "$(staged_path "$option")"
    tar -C "$("$PG_CONFIG" "$option")" --dereference --ignore-failed-read \
      --exclude=bitcode --exclude=man --exclude='avq_am*' -cf - . |
      tar -C "$(staged_path "$option")" --no-same-owner -xf -
  done
  prefix=$(dirname "$("$PG_CONFIG" --sharedir)")
  if [[ -d $prefix/conda-meta ]]; then
    test/scripts/conda/relocate.pl "$prefix" "$SANDBOX/install$prefix" "$(staged_path --bindir)"/* \
      "$(staged_path --pkglibdir)"/pgxs/src/test/*/* || return
  fi
  MAKEFLAGS='' make --silent --jobs="$(nproc)" install DESTDIR="$SANDBOX/install" PG_MAJOR= \
    PG_CONFIG="$PG_CONFIG" || return
  chmod -R a+rX "$SANDBOX/install"
}

end_process_tree() {
  local child children
  children=$(pgrep -P "$1")
  kill "$1" 2>/dev/null
  for child in $children; do end_process_tree "$child"; done
}

# Also finds the servers that TAP tests left behind.
stop_sandbox_servers() {
  local pid_file pid
  while IFS= read -r pid_file; do
    pid=$(head -n 1 "$pid_file")
    # The number in a stale file may be another process's by now.
    if [[ $(as_server_user readlink "/proc/$pid/cwd") == "${pid_file%/*}" ]]; then
      as_server_user pg_ctl stop --silent --mode=immediate --pgdata="${pid_file%/*}"
    fi
  done < <(find "$SANDBOX_WORK" -name postmaster.pid)
}

sandbox_destroy() {
  local child
  set +e
  trap '' INT TERM HUP PIPE
  for child in $(pgrep -P $$); do end_process_tree "$child"; done
  cd / && stop_sandbox_servers 2>/dev/null
  rm -rf "$SANDBOX"
}

sandbox_create() {
  local variable
  # Keep the caller's connection settings from pointing any program at another server.
  for variable in $(compgen -e PG); do
    [[ $variable == PG_* ]] || unset "$variable"
  done

  SANDBOX=$(realpath "$(mktemp -d -t avq.XXXXXX)")
  SANDBOX_WORK=$SANDBOX/work
  trap sandbox_destroy EXIT
  chmod 755 "$SANDBOX"
  mkdir -m 700 "$SANDBOX_WORK"
  give_to_server_user "$SANDBOX_WORK"
  stage_installation || return
  PATH=$(staged_path --bindir):$PATH
  export PGHOST=$SANDBOX_WORK PSQLRC=/dev/null LC_ALL=C
}

# Starts a cluster on a unix socket and points libpq at it. Arguments are postgresql.conf lines.
cluster_start() {
  export PGDATA=$SANDBOX_WORK/data PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
  CLUSTER_LOG=$SANDBOX_WORK/server.log
  (
    cd "$SANDBOX_WORK" || exit
    as_server_user initdb --username=postgres --auth=trust --encoding=UTF8 --locale=C \
      --no-sync >/dev/null || exit
    printf '%s\n' "listen_addresses = ''" "unix_socket_directories = '$SANDBOX_WORK'" "$@" \
      >>"$PGDATA/postgresql.conf"
    as_server_user pg_ctl start --silent --log="$CLUSTER_LOG" </dev/null || {
      cat "$CLUSTER_LOG" >&2
      exit 1
    }
  )
}

cluster_destroy() {
  (cd / && stop_sandbox_servers)
  rm -rf "$PGDATA" "$CLUSTER_LOG"
  unset PGDATA PGPORT PGUSER PGDATABASE
}
