name: test
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: true
jobs:
  test:
    runs-on: ubuntu-24.04
    # Without the cache, the API server is compiled first.
    timeout-minutes: 75
    steps:
      - uses: actions/checkout@11bd71901bbe5b1630ceea73d27597364c9af683 # v4.2.2
        with:
          persist-credentials: false
          # The upgrade test builds the first release from the history.
          fetch-depth: 0
      - uses: actions/setup-java@c5195efecf7bdfc987ee8bae7a71cb8b11521c00 # v4.7.1
        with:
          distribution: temurin
          java-version: 17
          cache: maven
      - uses: actions/cache@5a3ec84eff668545956fd18022155c47e93e2684 # v4.2.3
        with:
          path: ~/.cache/halflife
          key: tools-${{ runner.os }}-${{ runner.arch }}-${{ hashFiles('hack/tools', 'hack/go/**') }}
      # ReleaseIT runs the image in a user namespace, which Ubuntu denies to programs that it does not know.
      - run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: hack/test
      - if: failure()
        uses: actions/upload-artifact@ea165f8d65b6e75b540449e92b4886f43607fa02 # v4.6.2
        with:
          name: testbed-logs
          path: target/testbed
          retention-days: 7
