#!/bin/bash
#SBATCH --job-name=percgeom-merge
#SBATCH --ntasks=1
#SBATCH --time=30
#SBATCH --requeue
#SBATCH --open-mode=append
# Merges the files that array.sbatch wrote for OUTPUT; given SEEDS, only once those are complete.
#   sbatch --dependency=afterok:ARRAY jobs/merge.sbatch OUTPUT [SEEDS]

# Slurm runs a copy of this file, so its own path does not lead to the others.
: "${PERCGEOM_JOBS:=$SLURM_SUBMIT_DIR/jobs}"
# shellcheck source=jobs/settings.sh
source "$PERCGEOM_JOBS/settings.sh" || exit 1
# shellcheck source=jobs/seeds.sh
source "$PERCGEOM_JOBS/seeds.sh"

MERGED=${1:?name the merged file}
unfinished=()
for seed in $(seeds_in "$2"); do
  is_complete "$(seed_output "$MERGED" "$seed")" || unfinished+=("$seed")
done
if ((${#unfinished[@]})); then
  fail "nothing was merged, because these seeds are not complete: ${unfinished[*]}. \
Their logs say why. To finish them,
  ${PERCGEOM_RESUBMIT:-submit the array again}
$(merge_advice)"
fi
"${PERCGEOM[@]}" merge --output="$MERGED" -- "${MERGED%.h5}"-seed[0-9]*.h5
