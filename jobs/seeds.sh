# shellcheck shell=bash
# Sourced for job arrays: lists of seeds, which are written as for `sbatch --array`.

MOST_SEEDS=1000000

# Prints one seed a line, from such as 1-20, 3,5,8, 0-100:10 or 1-20%4.
seeds_in() {
  local part parts first last step number='0*([0-9]{1,18})'
  IFS=, read -ra parts <<<"${1%\%*}"
  ((${#parts[@]})) || return
  for part in "${parts[@]}"; do
    [[ ${part// /} =~ ^$number(-$number(:$number)?)?$ ]] || return
    first=${BASH_REMATCH[1]} last=${BASH_REMATCH[3]:-$first} step=${BASH_REMATCH[5]:-1}
    ((step > 0 && first <= last && (last - first) / step < MOST_SEEDS)) || return
    seq "$first" "$step" "$last"
  done
}

# Says how to do without the seeds that failed. MERGED is the merged file.
merge_advice() {
  local files
  files=$(quoted "${MERGED%.h5}-seed")'[0-9]*.h5'
  echo "Finished seeds cost nothing more then. Or merge the seeds as far as they have come:"
  echo "  $(quoted "${PERCGEOM[@]}" merge --output "$MERGED") $files"
}
