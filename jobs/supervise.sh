# shellcheck shell=bash
# Sourced by the sampling jobs. `supervise CONFIG OUTPUT [OPTION...]` runs a campaign, passes on
# Slurm's warning, and then requeues the job, or says why not and how to go on.

# shellcheck source=jobs/relay.sh
source "$PERCGEOM_JOBS/relay.sh"

# The last member of an array has the number of the whole array.
JOB=${SLURM_ARRAY_TASK_ID:+${SLURM_ARRAY_JOB_ID}_}${SLURM_ARRAY_TASK_ID:-$SLURM_JOB_ID}

steps_in() {
  "${PERCGEOM[@]}" status --steps -- "$1" 2>/dev/null || echo 0
}

job_field() {
  [[ $(scontrol show job --oneliner "$JOB" 2>/dev/null) =~ \ $1=([^ ]*) ]] &&
    echo "${BASH_REMATCH[1]}"
}

is_preempted() {
  [[ $(job_field PreemptTime) == [0-9]* ]]
}

# Slurm signals only the steps that exist when a grace time begins, and ours takes a while to start.
watch_for_early_preemption() {
  local pause
  for pause in 2 4 8 16 32; do
    sleep "$pause"
    if is_preempted; then
      kill -USR1 $$
      return
    fi
  done
}

# Slurm may have put the job back in the queue itself; submitting again would then make two.
give_up() {
  if (($(job_field Restarts) + 0 > ${SLURM_RESTART_COUNT:-0})); then
    echo "Slurm has requeued job $JOB, which will resume by itself; there is nothing to do"
    exit 75
  fi
  echo "error: $1, so job $JOB ends here. What was saved is kept; to go on from there," >&2
  echo "${PERCGEOM_RESUBMIT:+  }${PERCGEOM_RESUBMIT:-submit the same job again}" >&2
  [[ -z $SLURM_ARRAY_TASK_ID ]] || merge_advice >&2
  exit "${2:-1}"
}

supervise() {
  local config=$1 output=$2 launcher before status=75
  shift 2
  relay_signals
  ((${SLURM_RESTART_COUNT:-0} <= MAX_RESTARTS)) || give_up "MAX_RESTARTS=$MAX_RESTARTS is used up"
  before=$(steps_in "$output")
  eval "launcher=(${LAUNCHER:-$(default_launcher)})"
  # Without the first, srun leaves the other ranks waiting when one is killed.
  export SLURM_KILL_BAD_EXIT=1 PERCGEOM_SUPERVISED=1
  if [[ -z $SIGNALLED ]] && ! is_preempted; then
    watch_for_early_preemption &>/dev/null &
    export PERCGEOM_STATUS_FILE=$output.status-$SLURM_JOB_ID
    rm -f -- "$PERCGEOM_STATUS_FILE"
    relayed "${launcher[@]}" "${PERCGEOM[@]}" run --output="$output" "$@" -- "$config"
    status=$?
    # If a silent rank had to be killed, srun reports that in place of the run's own status.
    [[ ! -s $PERCGEOM_STATUS_FILE ]] || status=$(<"$PERCGEOM_STATUS_FILE")
    rm -f -- "$PERCGEOM_STATUS_FILE"
    kill %watch_for_early_preemption 2>/dev/null # by now its number may be another's
  fi
  # A launcher that was itself signalled may report success, and Slurm's PMI-2 can fail as MPI
  # closes, when all is saved. So the checkpoint decides, unless this run never touched it.
  if is_complete "$output" && [[ $status == 0 || $(steps_in "$output") != "$before" ]]; then
    return 0
  fi
  check_it_may_go_on "$status" "$before" "$output"

  [[ $(job_field Requeue) != 0 ]] ||
    give_up "this job may not be requeued (--no-requeue)" 75
  ((${SLURM_RESTART_COUNT:-0} < MAX_RESTARTS)) || give_up "MAX_RESTARTS=$MAX_RESTARTS is used up"
  echo "requeueing job $JOB, which will resume by itself"
  scontrol requeue "$JOB" || give_up "Slurm refused to requeue it" 75
  return 75
}

check_it_may_go_on() {
  local status=$1 before=$2 output=$3 state
  state=$(job_field JobState)
  ((status != 0)) || status=1
  if is_preempted; then
    [[ $state == RUNNING ]] || give_up "preempted, and Slurm does not requeue it" "$status"
    # In a grace time Slurm signals the ranks and the launcher's helpers, wherever they have got
    # to, and takes an exit for the job's end. Neither the status nor the progress means much.
    ((status != 2)) || give_up "the run failed" 2
    echo "preempted"
    return
  fi
  if [[ ${state:-RUNNING} != RUNNING || $SIGNALLED == *TERM* ]]; then
    [[ $(job_field Reason) != TimeLimit ]] || give_up "the time limit came unannounced" "$status"
    give_up "cancelled" "$status"
  fi
  # After the warning, some launchers report their own killing of the last ranks in place of 75.
  [[ $status == 75 || (-n $SIGNALLED && $status -gt 128) ]] || give_up "the run failed" "$status"
  [[ $(steps_in "$output") != "$before" ]] ||
    give_up "no progress was made (is TIME well above WARNING?)"
}
