#!/usr/bin/env bash
# Follows the postgres image: on a new volume it sets up POSTGRES_USER, POSTGRES_PASSWORD and POSTGRES_DB, and runs
# /docker-entrypoint-initdb.d while the server has no TCP port. Arguments that start with a dash go to firn; anything
# else is a command to run instead.
set -euo pipefail
shopt -s nullglob

fail() {
  echo "firn: $*" >&2
  exit 1
}

# take_variable NAME DEFAULT: its value may also come from the file that NAME_FILE names.
take_variable() {
  local file=$1_FILE
  [[ -z ${!1:-} || -z ${!file:-} ]] || fail "both $1 and $file are set"
  if [[ -n ${!file:-} ]]; then
    [[ -r ${!file} ]] || fail "cannot read ${!file}"
    export "$1=$(tr -d '\r' <"${!file}")"
  fi
  export "$1=${!1:-$2}"
}

run_sql() {
  psql --no-psqlrc --set ON_ERROR_STOP=1 "$@"
}

# The role postgres always exists. If another was asked for, it gets a password that nobody knows.
create_role_and_database() {
  UNKNOWN_PASSWORD=$(head -c 24 /dev/urandom | base64) run_sql --quiet --username postgres --dbname postgres <<'END'
\getenv user POSTGRES_USER
\getenv password POSTGRES_PASSWORD
\getenv database POSTGRES_DB
\getenv unknown UNKNOWN_PASSWORD
ALTER ROLE postgres PASSWORD :'unknown';
SELECT format('CREATE ROLE %I SUPERUSER LOGIN', :'user') WHERE :'user' <> 'postgres' \gexec
ALTER ROLE :"user" PASSWORD :'password';
SELECT format('CREATE DATABASE %I OWNER %I', :'database', :'user') WHERE :'database' <> 'postgres' \gexec
END
}

run_scripts() {
  local file
  local -x PGUSER=$POSTGRES_USER PGDATABASE=$POSTGRES_DB
  for file in /docker-entrypoint-initdb.d/*; do
    echo "firn: running $file"
    # shellcheck source=/dev/null
    case $file in
      *.sh) if [[ -x $file ]]; then "$file"; else (set +u && source "$file"); fi ;;
      *.sql) run_sql --file "$file" ;;
      *.sql.gz) gunzip --stdout "$file" | run_sql ;;
      *.sql.xz) xzcat "$file" | run_sql ;;
      *.sql.zst) zstdcat "$file" | run_sql ;;
      *) echo "firn: ignoring it, since it is neither SQL nor a shell script" ;;
    esac
  done
}

initialize() {
  take_variable POSTGRES_PASSWORD ''
  take_variable POSTGRES_USER postgres
  take_variable POSTGRES_DB "$POSTGRES_USER"
  [[ -n $POSTGRES_PASSWORD ]] || fail "set POSTGRES_PASSWORD: without a password, firn accepts no other machine"

  firn "${options[@]}" --set listen_addresses= &
  server=$!
  trap 'exit 1' TERM INT
  trap 'kill "$server" 2>/dev/null && wait "$server"' EXIT
  until pg_isready --quiet; do
    kill -0 "$server" 2>/dev/null || fail "the server did not start"
    sleep 0.1
  done
  touch "$unfinished"
  create_role_and_database
  run_scripts
  trap - EXIT
  kill "$server"
  wait "$server"
  rm "$unfinished"
}

if [[ ${1:-} == firn || ${1:-} == postgres ]]; then shift; fi
[[ ${1:--} == -* ]] || exec "$@"

options=(--data-dir "$FIRN_DATA" --port "$PGPORT" --set 'listen_addresses=*')
is_standby=false
for argument; do
  case $argument in
    -h | --help | --version) exec firn "$argument" ;;
    -c) argument=--set ;;
    --standby-of*) is_standby=true ;;
  esac
  options+=("$argument")
done

unfinished=$FIRN_DATA/first-start-unfinished
[[ ! -e $unfinished ]] || fail "the first start on this volume failed halfway; remove the volume and start again"
if [[ ! -e $FIRN_DATA/control ]] && ! $is_standby; then initialize; fi
unset POSTGRES_PASSWORD
exec firn "${options[@]}"
