# .github/workflows/bench.yml, for a runner that has the bench plugged in and cellbench on its PATH.
name: bench
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
env:
  BENCH: fixtures/ft2232h.yaml
  SCENARIOS: scenarios/timing
jobs:
  bench:
    # Code from forks stays off the lab's machine.
    if: github.event_name == 'push' || github.event.pull_request.head.repo.full_name == github.repository
    # A runner takes one job at a time, so give each bench one. `concurrency` would cancel runs that wait.
    runs-on: [self-hosted, cellbench]
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache/restore@v4
        with:
          path: baseline
          key: baseline-${{ github.run_id }}
          restore-keys: baseline-
      - name: Run the scenarios
        # Cancelling signals only the step's own process, so cellbench must take the shell's place.
        run: exec cellbench run "$SCENARIOS" --bench "$BENCH" --out results --overwrite
      - name: Compare with main
        if: github.event_name == 'pull_request'
        run: |
          if [ -f baseline/journal.jsonl ]; then
            cellbench compare baseline results --markdown results/compare.md
          else
            echo "::warning::There is no baseline yet, so nothing was compared."
          fi
      - name: Make this run the baseline
        if: github.event_name == 'push'
        run: mkdir -p baseline && cp results/journal.jsonl baseline/
      - uses: actions/cache/save@v4
        if: github.event_name == 'push'
        with:
          path: baseline
          key: baseline-${{ github.run_id }}
      - name: Show the summary
        if: always()
        run: cat results/*.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: results
