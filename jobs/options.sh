# shellcheck shell=bash
# Sourced by submit.sh: what each job asks of Slurm.

# Prints the seconds in 12h, 1.5d or 1h30m, or in one of Slurm's forms. A bare number has the unit
# of so many seconds: seconds_in TEXT UNIT
seconds_in() {
  TEXT=$1 awk -v bare="$2" 'BEGIN {
    text = tolower(ENVIRON["TEXT"]); gsub(/ /, "", text)
    if (text ~ /^[0-9]+$/) {
      total = text * bare
    } else if (text ~ /^([0-9]+-)?[0-9]+(:[0-9]+)?(:[0-9]+)?$/) {
      count = split(text, field, /[-:]/)
      split(text ~ /-/ ? "86400 3600 60 1" : count == 3 ? "3600 60 1" : "60 1", unit, " ")
      for (i = 1; i <= count; i++) total += field[i] * unit[i]
    } else if (text ~ /^([0-9]*\.?[0-9]+(d|days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?))+$/) {
      of["d"] = 86400; of["h"] = 3600; of["m"] = 60; of["s"] = 1
      while (match(text, /[a-z]+/)) {
        total += substr(text, 1, RSTART - 1) * of[substr(text, RSTART, 1)]
        text = substr(text, RSTART + RLENGTH)
      }
    } else exit 1
    printf "%.0f\n", total
  }'
}

in_words() {
  if (($1 % 3600 == 0)); then
    echo "$(($1 / 3600)) hour(s)"
  else
    echo "$((($1 + 59) / 60)) minute(s)"
  fi
}

# Options that describe the size, the time or the place of the sampling job. The others, such as an
# account, a QOS or a reservation, are the site's conditions for any job.
ONLY_FOR_SAMPLING='^(-[abBcFGHmNnStwW]|--(array|begin|contiguous|core-spec|cores-per-socket|'
ONLY_FOR_SAMPLING+='cpus-per-|deadline|distribution|exclusive|extra-node-info|gpu|hint|hold|mincpus|'
ONLY_FOR_SAMPLING+='nodefile|nodelist|nodes|ntasks|signal|sockets-per-node|spread-job|switches|'
ONLY_FOR_SAMPLING+='threads-per-core|time|use-min-nodes|wait))'

# Sets the array SHORT_OPTIONS to those of its arguments that suit a job of one core.
keep_for_short_jobs() {
  local word dropping=''
  SHORT_OPTIONS=()
  for word in "$@"; do
    if [[ $word == --mem || $word == --mem=* ]]; then
      SHORT_OPTIONS+=(--mem=2G) dropping=yes # what was asked for is for a node full of ranks
    elif [[ $word == -* ]]; then
      [[ $word =~ $ONLY_FOR_SAMPLING ]] && dropping=yes || dropping=
    fi
    [[ -n $dropping ]] || SHORT_OPTIONS+=("$word")
  done
}

# Inside salloc or another job, these would reach the new job's srun and clash with its own.
forget_the_enclosing_job() {
  local name
  [[ -n $SLURM_JOB_ID ]] || return 0
  for name in "${!SLURM_@}" "${!SRUN_@}" "${!PMI_@}" "${!PMIX_@}"; do
    case $name in
      SLURM_CONF* | SLURM_CLUSTERS | SLURM_JWT | SLURM_MPI_TYPE | SLURM_ACCOUNT | PMIX_MCA_*) ;;
      *) unset "$name" ;;
    esac
  done
}

# The name of a log, whose path must not be read as a pattern: log_named PATH PATTERN
log_named() {
  local path=$1
  [[ $path == /* ]] || path=$PWD/$path
  if [[ $path == *\\* ]]; then
    echo "${path//\\/\\\\}.log" # one backslash turns all of Slurm's patterns off
  else
    echo "${path//%/%%}-$2.log"
  fi
}
