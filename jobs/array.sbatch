#!/bin/bash
#SBATCH --job-name=percgeom-seed
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@180
# The whole campaign once for each index of a job array, with the index as its seed.
#   sbatch --array=1-20 --ntasks=N --time=T jobs/array.sbatch CONFIG [OUTPUT]

# Slurm runs a copy of this file, so its own path does not lead to the others.
: "${PERCGEOM_JOBS:=$SLURM_SUBMIT_DIR/jobs}"
# shellcheck source=jobs/settings.sh
source "$PERCGEOM_JOBS/settings.sh" || exit 1
# shellcheck source=jobs/supervise.sh
source "$PERCGEOM_JOBS/supervise.sh"
# shellcheck source=jobs/seeds.sh
source "$PERCGEOM_JOBS/seeds.sh"

seed=${SLURM_ARRAY_TASK_ID:?submit this script with --array}
# submit.sh sets this where the seeds are too large to be indices.
[[ -z $PERCGEOM_SEEDS ]] || seed=$(seeds_in "$PERCGEOM_SEEDS" | sort -nu | sed -n "$((seed + 1))p")
MERGED=${2:-$(default_output "$1")}
supervise "${1:?name a campaign file}" "$(seed_output "$MERGED" "$seed")" --seed="$seed"
