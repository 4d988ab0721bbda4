FROM gcr.io/oss-fuzz-base/base-builder-rust
RUN apt-get update && apt-get install -y m4
# The image's own nightly may be older than lastbit needs.
RUN rustup toolchain install nightly --profile minimal --component rust-src
ENV RUSTUP_TOOLCHAIN=nightly
COPY . $SRC/lastbit
WORKDIR $SRC/lastbit
COPY .clusterfuzzlite/build.sh $SRC/
