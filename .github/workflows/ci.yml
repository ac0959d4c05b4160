# Untested: this workflow has not yet run on GitHub. `.ci/run` itself is tested on Debian.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 25
    env:
      RBI_CHROMIUM: /usr/bin/google-chrome # the runner has it; Ubuntu's own Chromium is a snap
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run
