#!/bin/bash
#SBATCH --job-name=percgeom-report
#SBATCH --ntasks=1
#SBATCH --time=30
#SBATCH --requeue
#SBATCH --open-mode=append
# Fits, tables, figures and the report, in a directory named after the checkpoint.
#   sbatch --dependency=afterok:JOB jobs/analysis.sbatch OUTPUT

# Slurm runs a copy of this file, so its own path does not lead to the others.
: "${PERCGEOM_JOBS:=$SLURM_SUBMIT_DIR/jobs}"
# shellcheck source=jobs/settings.sh
source "$PERCGEOM_JOBS/settings.sh" || exit 1

output=${1:?name a checkpoint}
"${PERCGEOM[@]}" report --out="${output%.*}" -- "$output"
