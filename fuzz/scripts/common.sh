# shellcheck shell=bash
# What the scripts around the fuzz targets share. Source it, with `root` set to the checkout.

: "${root:?}"

# Status 2 is for a call or a setup that is at fault, as it is in `permfuzz`.
die() {
    echo "error: $*" >&2
    exit 2
}

note() {
    echo "$*" >&2
}

need() {
    local tool
    for tool; do
        command -v "$tool" >/dev/null || die "$tool is not installed; see docs/continuous.md"
    done
}

# Cargo's target folder. It is the workspace's, not fuzz/target, since fuzz/ is a member.
target_folder() {
    cargo metadata --manifest-path "$root/Cargo.toml" --no-deps --format-version 1 |
        jq -r .target_directory
}

host_triple() {
    rustc -vV | sed -n 's/^host: //p'
}

# Prints the settings of a target's .options file as libFuzzer flags, one a line.
flags_of() {
    sed -n 's/^\([a-z_]*\) *= */-\1=/p' "$root/fuzz/options/$1.options"
}

# Builds the targets into a folder, beside their dictionaries. They are copied so that a later build
# does not change a run. Our crates forbid unsafe code, so a sanitizer would mostly cost time.
build_targets() {
    local target built
    (cd "$root" && cargo fuzz build --sanitizer none) || return
    built=$(target_folder)/$(host_triple)/release
    for target in $(cd "$root" && cargo fuzz list); do
        cp -f "$built/$target" "$1" || return
    done
    cp "$root"/fuzz/dictionaries/*.dict "$1"
}
