#!/bin/bash
# Builds the fuzz targets into $OUT, for both OSS-Fuzz and ClusterFuzzLite.

set -euo pipefail
cd "$SRC/permfuzz"

# The assertions bring overflow checks. A coverage build swaps this command for a plain
# `cargo build` in fuzz/, and copies the binaries to where this one leaves them.
cargo fuzz build -O --debug-assertions

# In both kinds of build that is under the workspace's target folder, since fuzz/ is a member.
built=$(cargo metadata --no-deps --format-version 1 | jq -r .target_directory)
built+=/$(rustc -vV | sed -n 's/^host: //p')/release

for target in $(cargo fuzz list); do
    cp "$built/$target" "fuzz/options/$target.options" "$OUT"
    if [[ -e fuzz/dictionaries/$target.dict ]]; then
        cp "fuzz/dictionaries/$target.dict" "$OUT"
    fi
    # zip would add to the archive of an earlier build.
    rm -f "$OUT/${target}_seed_corpus.zip"
    zip -qj "$OUT/${target}_seed_corpus.zip" "corpus/$target"/*
done
