# The default tag: the ubuntu-* ones pin a compiler that is too old for edition 2024.
FROM gcr.io/oss-fuzz-base/base-builder-rust
COPY . $SRC/permfuzz
COPY .clusterfuzzlite/build.sh $SRC/
WORKDIR $SRC/permfuzz
