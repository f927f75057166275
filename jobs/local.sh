#!/bin/bash
# Runs a campaign on this machine, for `make run`.
#   bash jobs/local.sh PYTHON MPIEXEC RANKS CONFIG OUTPUT

PERCGEOM_JOBS=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=jobs/python.sh
source "$PERCGEOM_JOBS/python.sh"
# shellcheck source=jobs/relay.sh
source "$PERCGEOM_JOBS/relay.sh"

PYTHON=$1 mpiexec=$2 ranks=$3 config=$4 output=$5
if ! command -v "$mpiexec" >/dev/null; then
  echo "error: $mpiexec was not found; load your site's MPI module, or leave out MPI=site" >&2
  exit 2
fi
if [[ ! $ranks =~ ^[1-9][0-9]*$ ]]; then
  echo "error: RANKS must be a whole number above 0, not '$ranks'" >&2
  exit 2
fi

# Open MPI counts its slots in its own way, and refuses to go past them.
export OMPI_MCA_rmaps_base_oversubscribe=1
: "${PRTE_MCA_rmaps_default_mapping_policy:=:oversubscribe}"
export PRTE_MCA_rmaps_default_mapping_policy
# In a shell that srun started, MPICH would ask Slurm for the cores that the shell already holds.
if [[ ${SLURM_JOB_NUM_NODES:-0} == 1 && -n $SLURM_STEP_ID ]]; then
  export HYDRA_RMK=user HYDRA_BOOTSTRAP=fork
fi

find_percgeom
relay_signals
trap 'relay INT' INT
run=("$mpiexec" -n "$ranks" "${PERCGEOM[@]}" run --output="$output" -- "$config")
if [[ ! -t 2 ]]; then
  relayed "${run[@]}"
  exit
fi

# A launcher that cannot write to a closed terminal kills its ranks, so it writes to a pipe.
exec 3> >(
  trap '' HUP INT USR1 USR2 XCPU TERM
  cat >&2 || cat >/dev/null
)
copier=$!
PERCGEOM_ON_A_TERMINAL=1 relayed "${run[@]}" 2>&3 3>&-
status=$?
exec 3>&-
wait "$copier" 2>/dev/null
exit "$status"
