# The default tag: the ubuntu-* ones pin a compiler that is too old for edition 2024.
FROM gcr.io/oss-fuzz-base/base-builder-rust
# BLANK: the address of this repository.
RUN git clone --depth 1 FILL_IN_REPOSITORY_URL $SRC/permfuzz
# A link, so that the build follows the checkout when OSS-Fuzz swaps in another revision.
RUN ln -s $SRC/permfuzz/.clusterfuzzlite/build.sh $SRC/build.sh
WORKDIR $SRC/permfuzz
