#!/usr/bin/env bash
set -euo pipefail

# GMP and MPFR are built as they are everywhere else, without the image's sanitizer flags.
env -u CFLAGS cargo fuzz build --release --debug-assertions
for target in $(cargo fuzz list); do
    cp "fuzz/target/x86_64-unknown-linux-gnu/release/$target" "$OUT/"
    printf '[libfuzzer]\nmax_len = 4096\ndetect_leaks = 0\n' > "$OUT/$target.options"
done
