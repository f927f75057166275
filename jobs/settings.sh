# shellcheck shell=bash
# Sourced by every script: reads cluster.conf, runs SETUP, and picks the Python and the launcher.

# shellcheck source=jobs/python.sh
source "$PERCGEOM_JOBS/python.sh"

fail() {
  echo "error: $1" >&2
  exit "${2:-1}"
}

# Many sites export CLUSTER with their own name, so only a file, or what looks like one, counts.
settings_file() {
  if [[ -f $CLUSTER ]]; then
    echo "$CLUSTER"
  elif [[ -n $PERCGEOM_CLUSTER_IS_A_FILE || (! -d $CLUSTER && $CLUSTER =~ /|\.conf$) ]]; then
    fail "cannot read the cluster settings $CLUSTER" 2
  else
    echo "$PERCGEOM_JOBS/cluster.conf"
  fi
}

# As Windows saves it, or with `NAME = value`.
settings_text() {
  local decode=(cat)
  [[ $(od -An -N2 -tx1 <"$1") != *@(ff fe|fe ff) ]] || decode=(iconv -f UTF-16 -t UTF-8)
  "${decode[@]}" <"$1" | LC_ALL=C sed -e $'s/^\xef\xbb\xbf//' -e $'s/\r*$//' | tr '\r' '\n' |
    LC_ALL=C sed -E -e 's/^([A-Z_]+)[[:blank:]]+=/\1=/' \
      -e 's/^([A-Z_]+)=[[:blank:]]+([^#[:blank:]])/\1=\2/'
}

read_settings() {
  local name file text
  # GNU time reads its format from TIME.
  [[ $TIME != *%* ]] || unset TIME
  GIVEN=()
  for name in ACCOUNT PARTITION TASKS TIME SBATCH_OPTIONS SETUP PYTHON LAUNCHER SEEDS WARNING \
    MAX_RESTARTS; do
    [[ -n ${!name} ]] && GIVEN+=("$name=${!name}")
  done
  file=$(settings_file) || exit
  [[ -r $file ]] && text=$(settings_text "$file") && eval "$text" ||
    fail "cannot read the cluster settings $file" 2
  ((${#GIVEN[@]} == 0)) || export "${GIVEN[@]}"
  [[ $file != "$CLUSTER" ]] || GIVEN+=("CLUSTER=$file")
  : "${TASKS:=32}" "${TIME:=24:00:00}" "${WARNING:=180}" "${MAX_RESTARTS:=100}"
}

read_settings
eval "$SETUP" || fail "SETUP failed: $SETUP" 2
: "${PYTHON:=$(default_python)}"
find_percgeom

default_output() {
  local name=${1##*/}
  echo "results/${name%.*}.h5"
}

seed_output() {
  echo "${1%.h5}-seed$2.h5"
}

is_complete() {
  local status
  status=$("${PERCGEOM[@]}" status -- "$1" 2>/dev/null)
  [[ ${status%%$'\n'*} == *": complete" ]]
}

# A command for the user to paste.
quoted() {
  local text
  printf -v text '%q ' "$@"
  echo "${text% }"
}
