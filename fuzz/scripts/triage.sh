# shellcheck shell=bash
# Sorts what libFuzzer left in a campaign's inbox/TARGET into findings/ and crashes/. Paths are
# relative to the work folder. The inbox is emptied last, so sorting can be cut short and redone.

shopt -s nullglob

# Sets `slug` to a text's words, as a file name. A shallow bug brings thousands of failures here, so
# this file starts few processes for each.
set_slug() {
    local IFS=' ' words
    read -ra words <<<"${1//[^A-Za-z0-9_]/ }"
    IFS=-
    slug="${words[*]}"
    slug=${slug:0:200}
}

# A scenario's weight, by its steps and then its bytes, and its clause.
describe() {
    jq -r '"\((.steps | length) * 1e8 + (tojson | length)) \(.name)"' "$1" 2>/dev/null
}
declare -A lightest

# Keeps a scenario if it is the first or the smallest for its clause.
keep_finding() {
    local file=$1 weight clause slug kept
    # A file that was cut off while being written cannot be read.
    read -r weight clause < <(describe "$file") || return 0
    set_slug "$clause"
    kept=findings/$slug.json
    if [[ ! -e $kept ]]; then
        note "  broken: $clause"
    else
        [[ -n ${lightest[$slug]-} ]] || read -r "lightest[$slug]" _ < <(describe "$kept")
        ((weight < ${lightest[$slug]})) || return 0
    fi
    mv "$file" "$kept"
    lightest[$slug]=$weight
}

# Keeps a raw input and its log: the smallest for each place that panics, and all of the rest.
keep_crash() {
    local target=$1 file=$2 log=$3 place='' slug kept
    [[ ! -e $log ]] || place=$(sed -n 's/^thread .* panicked at //p' "$log" | head -n 1)
    kept=crashes/$target/${file##*/}
    set_slug "$place"
    [[ -z $slug ]] || kept=crashes/$target/panic-$slug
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
    local target=$1 jobs=$2 file name found
    local -A seen
    rerun_crashes "$target" "$jobs"
    for file in "inbox/$target"/{crash,timeout,oom,leak}-*; do
        name=${file##*/}
        found=("tmp/$name"/finding-*.json)
        if ((${#found[@]})); then
            [[ -n ${seen[${found[0]##*/}]-} ]] || keep_finding "${found[0]}"
            seen[${found[0]##*/}]=yes
        elif [[ $(sha1sum <"$file") == "${name#*-} "* ]]; then # Otherwise it was cut off while being written.
            keep_crash "$target" "$file" "tmp/$name/log"
        fi
        # In the corpus it would fail again at the start of each turn. The next campaign gets it back.
        [[ ! -e corpus/$target/${name#*-} ]] || mv "corpus/$target/${name#*-}" "held/$target"
    done
    for file in "inbox/$target"/finding-*.json; do
        [[ -n ${seen[${file##*/}]-} ]] || keep_finding "$file"
    done
    find "inbox/$target" -type f -delete
    find tmp -maxdepth 1 -name 'crash-*' -exec rm -r {} +
}
