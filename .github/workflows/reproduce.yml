name: Reproduce

on: workflow_dispatch

permissions:
  contents: read

jobs:
  shard:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    strategy:
      matrix:
        shard: [1, 2, 3, 4, 5, 6, 7, 8]
    env:
      SHARD: ${{ matrix.shard }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: scripts/setup peers
      - run: git clone --depth 1 --branch v2.1 https://github.com/herbie-fp/herbie
      - run: scripts/lastbit sweep herbie/bench --points 8256 --shard "$SHARD/8" --out results/shard
      - uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: results/shard

  merge:
    needs: shard
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v4
        with:
          path: shards
      - run: scripts/lastbit merge shards/* --out results/whole
      - uses: actions/upload-artifact@v4
        with:
          name: whole
          path: results/whole
