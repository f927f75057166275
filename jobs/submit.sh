#!/bin/bash
# Submits a campaign and the jobs that follow it, with the settings of cluster.conf.
#   bash jobs/submit.sh CONFIG [OUTPUT]

PERCGEOM_JOBS=$(cd "$(dirname "$0")" && pwd)
export PERCGEOM_JOBS
# shellcheck source=jobs/settings.sh
source "$PERCGEOM_JOBS/settings.sh"
# shellcheck source=jobs/options.sh
source "$PERCGEOM_JOBS/options.sh"
# shellcheck source=jobs/seeds.sh
source "$PERCGEOM_JOBS/seeds.sh"

SHORT_JOB_MINUTES=30

read_times() {
  warning=$(seconds_in "$WARNING" 1) && ((warning < 65536)) ||
    fail "WARNING must be seconds, up to 65535, or a time such as 3m; not '$WARNING'" 2
  [[ ${TIME^^} =~ ^(UNLIMITED|INFINITE|-1)$ ]] && seconds=0 || seconds=$(seconds_in "$TIME" 60) ||
    fail "TIME must be a time such as 12h, 1h30m, 12:00:00 or 2-00:00:00, not '$TIME'" 2
  minutes=$(((seconds + 59) / 60)) short_minutes=$SHORT_JOB_MINUTES length="no time limit"
  if ((seconds)); then
    length="$(in_words "$seconds") at a time, saving $warning seconds before the end"
    ((minutes > short_minutes)) || short_minutes=$minutes
    ((seconds > warning + 60)) || echo "warning: TIME leaves little or nothing before WARNING" >&2
  fi
}

# Sets `array` and `log`. Where the seeds are too large to be indices, their places serve.
plan_the_array() {
  local seeds count limit
  seeds=$(seeds_in "$SEEDS") && [[ $SEEDS =~ ^[^%]*(%[0-9]+)?$ ]] ||
    fail "SEEDS must be such as 1-20, 3,5,8 or 1-20%4, not '$SEEDS'" 2
  local throttle=${BASH_REMATCH[1]}
  array=${SEEDS// /} log=$(log_named "${output%.h5}" seed%a)
  unset PERCGEOM_SEEDS
  limit=$(scontrol show config 2>/dev/null | awk '$1 == "MaxArraySize" { print $3 }')
  [[ -n $limit ]] && (($(sort -n <<<"$seeds" | tail -n 1) >= limit)) || return 0
  count=$(sort -u <<<"$seeds" | wc -l)
  ((count <= limit)) || fail "SEEDS names $count seeds, and this cluster's MaxArraySize is $limit. \
Submit them in parts with the same OUTPUT, or use fewer seeds with more samples each" 2
  export PERCGEOM_SEEDS=$SEEDS
  array=0-$((count - 1))$throttle log=$(log_named "${output%.h5}" %A_%a)
}

# Prints the job's number. A site's wrapper may print more than that, and numbers too.
submit() {
  local answer line number numbers=()
  answer=$(sbatch --parsable --export=ALL "$@") || exit
  while IFS= read -r line; do
    if [[ $line =~ ^[[:space:]]*(Submitted batch job )?([0-9]+)(\;.*|\ on\ cluster.*)?[[:space:]]*$ ]]; then
      numbers+=("${BASH_REMATCH[2]}")
    elif [[ -n $line ]]; then
      echo "$line" >&2
    fi
  done < <(sed $'s/\e\\[[0-9;]*m//g' <<<"$answer")
  for number in "${numbers[@]}"; do
    if ((${#numbers[@]} == 1)) || scontrol show job "$number" 2>&1 | grep -qF "=$PERCGEOM_JOBS/"; then
      echo "$number"
      return
    fi
  done
  fail "sbatch printed no job number; see with squeue whether the job was queued"
}

# submit_after DEPENDENCY SCRIPT [ARGUMENT...]
submit_after() {
  unset SBATCH_EXCLUSIVE SBATCH_ARRAY_INX SBATCH_SIGNAL SBATCH_WAIT
  submit "${SHORT_OPTIONS[@]}" --ntasks=1 --time="$short_minutes" --dependency="$1" \
    --kill-on-invalid-dep=yes --output="$(log_named "${output%.h5}" %j)" \
    "$PERCGEOM_JOBS/$2.sbatch" "$output" "${@:3}"
}

follow_with() {
  job=$(submit_after "$@") || fail "the $2 job was not queued, but those before it were"
  echo "$2: job $job"
}

[[ -n $1 ]] || fail "name a campaign file" 2
config=$1
output=${2:-$(default_output "$config")}
[[ $output == *.h5 ]] || fail "the output's name must end in .h5: $output" 2
for name in TASKS MAX_RESTARTS; do
  [[ ${!name} =~ ^(0|[1-9][0-9]*)$ ]] || fail "$name must be a whole number, not '${!name}'" 2
done
read_times
command -v sbatch >/dev/null || fail "sbatch was not found; is this a Slurm login node?" 2
forget_the_enclosing_job
[[ -z $SEEDS ]] || plan_the_array

# Mistakes are cheaper here than after a day in the queue.
"${PERCGEOM[@]}" check -- "$config" >/dev/null || exit
"$PYTHON" -P -c 'import mpi4py; mpi4py.rc.initialize = False; import mpi4py.MPI' 2>/dev/null ||
  fail "$PYTHON finds no MPI library: load your site's in SETUP, or install the mpich wheel" 2
mkdir -p -- "$(dirname -- "$output")" || exit 2

eval "options=($SBATCH_OPTIONS)" || fail "SBATCH_OPTIONS cannot be read: $SBATCH_OPTIONS" 2
[[ -z $ACCOUNT ]] || options+=(--account="$ACCOUNT")
[[ -z $PARTITION ]] || options+=(--partition="$PARTITION")
keep_for_short_jobs "${options[@]}"
options+=(--ntasks="$TASKS" --time="$minutes" --signal="B:USR1@$warning")
PERCGEOM_RESUBMIT="cd $(quoted "$PWD") && "
PERCGEOM_RESUBMIT+=$(quoted env "${GIVEN[@]}" bash "$PERCGEOM_JOBS/submit.sh" "$config" "$output")
export PERCGEOM_RESUBMIT

echo "$TASKS task(s), for $length" >&2
if [[ -z $SEEDS ]]; then
  job=$(submit "${options[@]}" --output="$(log_named "${output%.h5}" %j)" \
    "$PERCGEOM_JOBS/run.sbatch" "$config" "$output") || exit
  echo "run: job $job"
else
  job=$(submit "${options[@]}" --array="$array" --output="$log" \
    "$PERCGEOM_JOBS/array.sbatch" "$config" "$output") || exit
  echo "array: job $job"
  # After any end, so that it can say which seeds failed.
  follow_with "afterany:$job" merge "$SEEDS"
fi
follow_with "afterok:$job" analysis
