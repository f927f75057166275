# shellcheck shell=bash
# Sourced by whatever starts MPI. Of all signals only USR1 is passed on by every launcher; the
# others end it, and it then kills its ranks before they have saved. So each is turned into USR1.

PAYLOAD='' SIGNALLED=''

relay_signals() {
  local name
  for name in USR1 USR2 HUP XCPU TERM; do
    # shellcheck disable=SC2064
    trap "relay $name" "$name"
  done
}

relay() {
  SIGNALLED+=" $1"
  [[ -z $PAYLOAD ]] || kill -USR1 "$PAYLOAD" 2>/dev/null
}

# Runs a command, and returns its status.
relayed() {
  local status
  (
    trap '' USR2 HUP XCPU # these often go to the whole process group
    exec "$@"
  ) &
  PAYLOAD=$!
  # A trap runs only while the shell itself waits, and then cuts the wait short.
  while kill -0 "$PAYLOAD" 2>/dev/null; do wait "$PAYLOAD"; done
  wait "$PAYLOAD"
  status=$?
  PAYLOAD=
  return "$status"
}
