# shellcheck shell=bash
# Sourced by the scripts and the Makefile: which Python to use, and how to start percgeom with it.

# Prints the variable that names the active environment, if that can run percgeom.
#   active_environment [EXTRA...]
active_environment() {
  local name
  for name in VIRTUAL_ENV CONDA_PREFIX; do
    [[ ! ${!name} -ef .venv ]] || return 0 # make keeps that one up to date
    if [[ -n ${!name} ]] &&
      "${!name}/bin/python" -P "$PERCGEOM_JOBS/requirements.py" "$@" 2>/dev/null; then
      echo "$name"
      return
    fi
  done
}

default_python() {
  local name
  name=$(active_environment)
  if [[ -n $name ]]; then
    echo "${!name}/bin/python"
  elif [[ -x .venv/bin/python ]]; then
    echo "$PWD/.venv/bin/python"
  else
    echo python3
  fi
}

# An environment's own MPI was not built for this site's Slurm. MPICH can still be started through
# PMI-2; any other needs its own mpiexec.
default_launcher() {
  local tools
  tools=$("$PYTHON" -I -c 'import sys; print(sys.prefix)' 2>/dev/null)/bin
  if [[ $tools == /usr/bin || $tools == /bin || ! -x $tools/mpiexec ]]; then
    echo srun
  elif [[ -x $tools/mpiexec.hydra ]]; then
    echo srun --mpi=pmi2
  else
    printf '%q\n' "$tools/mpiexec"
  fi
}

# Sets the array PERCGEOM to the command. Python must not look in the working directory, where
# there may be an analysis.py or a percgeom.py of the user's: hence -P, and a tidy PYTHONPATH.
find_percgeom() {
  local entry entries kept=''
  IFS=: read -ra entries <<<"$PYTHONPATH"
  for entry in "${entries[@]}"; do
    [[ ${entry:-.} -ef . ]] || kept+=${kept:+:}$entry
  done
  export PYTHONPATH=$kept
  PERCGEOM=("$PYTHON" -P -m percgeom)
  local in_checkout=$PERCGEOM_JOBS/../percgeom/__main__.py
  [[ ! -f $in_checkout ]] || PERCGEOM=("$PYTHON" -P "$in_checkout")
}
