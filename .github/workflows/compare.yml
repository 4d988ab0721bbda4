name: Compare

on: pull_request

permissions:
  contents: read

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      BASE: ${{ github.event.pull_request.base.sha }}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: false
      - run: scripts/setup peers
      - run: git worktree add "$RUNNER_TEMP/base" "$BASE"
      # A finding ends a run with status 1, and is the comparison's to judge.
      - name: Run the base
        run: '"$RUNNER_TEMP/base/scripts/run" --out results/base || [ $? = 1 ]'
      - name: Run the pull request
        run: scripts/run --out results/change || [ $? = 1 ]
      - name: Compare
        run: scripts/lastbit compare results/base results/change --markdown --out results/comparison >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: comparison
          path: results/comparison
