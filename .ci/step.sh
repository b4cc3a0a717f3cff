# shellcheck shell=bash

# Says when a command starts, and runs it.
step() {
  echo "== [${SECONDS}s] $*"
  "$@"
}
