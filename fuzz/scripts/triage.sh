# shellcheck shell=bash
# Sorts what libFuzzer left in a campaign's inbox/TARGET into findings/ and crashes/. Paths are
# relative to the work folder. A file leaves the inbox last, so sorting can be cut short and redone.

shopt -s nullglob

slug() {
    printf %s "$1" | LC_ALL=C tr -cs 'A-Za-z0-9_' - | cut -c 1-200 | sed 's/^-//; s/-$//'
}

# Orders scenarios by their steps, then by their bytes.
weight() {
    echo $(($(jq '.steps | length' "$1") << 32 | $(wc -c <"$1")))
}

# Keeps a scenario if it is the first or the smallest for its clause.
keep_finding() {
    local file=$1 clause kept
    # A file that was cut off while being written has no name to read.
    if clause=$(jq -r .name "$file" 2>/dev/null) && [[ -n $clause ]]; then
        kept=findings/$(slug "$clause").json
        [[ -e $kept ]] || note "  broken: $clause"
        if [[ ! -e $kept ]] || (($(weight "$file") < $(weight "$kept"))); then
            mv "$file" "$kept"
        fi
    fi
    rm -f "$file"
}

# Keeps a raw input and its log: the smallest for each place that panics, and all of the rest.
keep_crash() {
    local target=$1 file=$2 log=$3 place='' kept
    [[ ! -e $log ]] || place=$(sed -n 's/^thread .* panicked at //p' "$log" | head -n 1)
    kept=crashes/$target/${file##*/}
    [[ -z $place ]] || kept=crashes/$target/panic-$(slug "$place")
    mkdir -p "crashes/$target"
    [[ -e $kept ]] || note "  crash: $kept"
    if [[ ! -e $kept ]] || (($(wc -c <"$file") < $(wc -c <"$kept"))); then
        [[ ! -e $log ]] || cp "$log" "$kept.log"
        mv "$file" "$kept"
    fi
}

# Fork mode does not say which crash wrote which finding, so each runs again in a folder of its own.
rerun_crashes() {
    # shellcheck disable=SC2016 # The inner shell expands these.
    find "inbox/$1" -name 'crash-*' -printf '%f\n' | xargs -r -n 1 -P "$2" sh -c '
        mkdir -p "tmp/$1"
        "bin/$0" -timeout=25 -artifact_prefix="tmp/$1/" "inbox/$0/$1" >"tmp/$1/log" 2>&1 || true' "$1"
}

triage() {
    local target=$1 jobs=$2 file name sum found
    rerun_crashes "$target" "$jobs"
    for file in "inbox/$target"/{crash,timeout,oom,leak}-*; do
        name=${file##*/}
        sum=$(sha1sum <"$file")
        found=("tmp/$name"/finding-*.json)
        if ((${#found[@]})); then
            keep_finding "${found[0]}"
        elif [[ ${sum%% *} == "${name#*-}" ]]; then # Otherwise it was cut off while being written.
            keep_crash "$target" "$file" "tmp/$name/log"
        fi
        # A failing input in the corpus would fail again at the start of each turn.
        rm -rf "corpus/$target/${name#*-}" "tmp/$name" "$file"
    done
    for file in "inbox/$target"/finding-*.json; do
        keep_finding "$file"
    done
}
