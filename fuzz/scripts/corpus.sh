# shellcheck shell=bash
# shellcheck disable=SC2154 # fuzz/campaign sets root, jobs and targets.
# Runs libFuzzer on a campaign's corpus, and looks after it. Paths are relative to the work folder.

# Copies the committed seeds under libFuzzer's names for them, which merging and sorting go by.
add_seeds() {
    local seed sum
    [[ -d $root/corpus/$1 ]] || return 0
    (cd "$root/corpus/$1" && find . -type f -exec sha1sum {} +) | while read -r sum seed; do
        [[ -e corpus/$1/$sum || -e held/$1/$sum ]] || cp "$root/corpus/$1/$seed" "corpus/$1/$sum"
    done
}

# Runs a target with its options. libFuzzer does not quote the paths that it hands to its workers,
# so all are relative.
libfuzzer() {
    local target=$1 flags
    shift
    mapfile -t flags < <(flags_of "$target")
    [[ ! -e bin/$target.dict ]] || flags+=("-dict=bin/$target.dict")
    TMPDIR=tmp/$target "bin/$target" "${flags[@]}" -artifact_prefix="inbox/$target/" \
        -report_slow_units=3600 "$@" >>"logs/$target.log" 2>&1
}

# Takes in what a stopped fuzzer left: the inputs that its workers had not handed in, and failures.
collect() {
    find "tmp/$1" -type f -path '*.dir/C*/*' -exec mv -t "corpus/$1" {} +
    find "tmp/$1" -mindepth 1 -delete
    triage "$1" "$jobs"
}

collect_all() {
    local target
    for target in "${targets[@]}"; do
        collect "$target"
    done
}

# Drops the inputs that add nothing. It only ever deletes those, so it is safe to cut short.
merge() {
    local target=$1 input
    mkdir "tmp/$target/merged"
    libfuzzer "$target" -merge=1 "tmp/$target/merged" "corpus/$target" || return
    triage "$target" "$jobs"
    for input in "corpus/$target"/*; do
        [[ -e tmp/$target/merged/${input##*/} ]] || echo "$input"
    done | xargs -r rm
    rm -r "tmp/$target/merged"
}
