# Copy to .github/workflows/display.yml. It expects lcdbus as a submodule in third_party/lcdbus,
# and your golden.c and gauge.pbm at the top of the repository.
name: display
on: [push, pull_request]
jobs:
  golden-picture:
    runs-on: ubuntu-latest
    container: debian:12
    env:
      LCDBUS_DEVICE: sim
    steps:
      - run: apt-get update && apt-get install -y ca-certificates git make
      - uses: actions/checkout@v4
        with:
          submodules: true
      - run: make -C third_party/lcdbus setup install
      - run: cc golden.c $(pkg-config --cflags --libs lcdbus) -o golden
      - run: ./golden gauge.pbm
