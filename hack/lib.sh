# shellcheck shell=bash
# What the scripts in this folder share. Source it; it sets $root to the checkout, and $cache to the folder for
# what is kept between builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${HALFLIFE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/halflife}
export root cache

say() { echo "==> $*" >&2; }

die() {
  echo "error: $*" >&2
  exit 1
}

# need COMMAND NAME: exits unless COMMAND is on the PATH. NAME is what the error calls it.
need() { command -v "$1" >/dev/null || die "$2 is needed, but '$1' is not on the PATH. Install it and run this again."; }

need_toolchain() {
  need javac "A JDK (17 or newer)"
  need mvn "Maven"
  need python3 "Python 3"
}

# Prints this machine's architecture, as images name it.
own_architecture() { uname -m | sed -e s/x86_64/amd64/ -e s/aarch64/arm64/; }

sha256() { if command -v sha256sum >/dev/null; then sha256sum "$@"; else shasum -a 256 "$@"; fi; }

# chart_at_version VERSION: prints the chart's Chart.yaml with that version.
chart_at_version() { sed -E "s/^(version|appVersion): .*/\1: $1/" "$root/charts/halflife/Chart.yaml"; }

# with_progress TITLE COMMAND...: runs a long command with a progress line every 30 seconds.
# Shows its output only if it fails.
with_progress() {
  local title=$1 log ticker status=0
  shift
  say "$title"
  log=$(mktemp)
  (
    trap 'kill $! 2>/dev/null; exit' TERM
    SECONDS=0
    while kill -0 $$ 2>/dev/null; do
      sleep 30 &
      wait $!
      echo "    still working after ${SECONDS}s" >&2
    done
  ) >/dev/null &
  ticker=$!
  "$@" >"$log" 2>&1 || status=$?
  kill "$ticker" 2>/dev/null || true
  wait "$ticker" 2>/dev/null || true
  ((status == 0)) || tail -n 60 "$log" >&2
  rm -f "$log"
  return "$status"
}

# Skips Maven if nothing changed. It would shade the jar on every run, which takes longer than starting all the servers.
build_if_stale() {
  local built=target/hack.built
  if [[ ! -f $built || ! -f target/halflife.jar || -n $(find pom.xml src -newer "$built") ]]; then
    with_progress "Building the operator. This takes half a minute, or a few if Maven has to download its libraries" \
      mvn -B --no-transfer-progress -DskipTests package
    touch "$built"
  fi
}
