#!/usr/bin/env bash
# Installs Cohue as users would, from a git URL and from its packages, and then records and plays a built-in
# far from the checkout. It installs what is committed, and needs Xvfb, xdotool and ImageMagick.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Options such as --debug, which builds sooner, go to `cargo install`.
install=(cargo install --quiet --locked --target-dir "$root/target/install" "$@")

try() {
  mkdir "$work/$1 é" && cd "$work/$1 é"
  export PATH="$work/$1/bin:$PATH"
  cohue record door
  cohue validate --help >/dev/null && cohue check validation/door.toml
  cohue render door.cohue -o door.png --heatmap
  # The window must come to show the blue of the people, and then quit when told to.
  timeout 60 xvfb-run -a -s '-screen 0 1280x720x24' bash -ec '
    cohue play door.cohue --paused & player=$!
    until import -window root miff:- | convert - -unique-colors -depth 8 txt:- | grep -qi "#56b4e9"; do sleep 0.5; done
    xdotool mousemove 50 300 key q
    wait $player'
  echo "Installed from $1: it records and plays."
}

git clone --quiet "$root" "$work/checkout"
"${install[@]}" --git "file://$work/checkout" --root "$work/git" cohue cohue-player

(cd "$work/checkout" && cargo package --quiet --workspace --exclude cohue-tests --exclude cohue-hasher --exclude cohue-python --no-verify --target-dir "$work/packed")
mkdir "$work/unpacked"
for package in "$work"/packed/package/*.crate; do tar -xzf "$package" -C "$work/unpacked"; done
rm -rf "$work/checkout"
# The packages name each other by version. They are in no registry, so the unpacked ones stand in.
patches=()
for folder in "$work"/unpacked/*; do
  name=$(basename "${folder%-*}")
  patches+=(--config "patch.crates-io.$name.path='$folder'")
done
for program in cohue cohue-player; do
  "${install[@]/--locked/--force}" "${patches[@]}" --path "$work/unpacked/$program"-[0-9]* --root "$work/packages"
done

(try git)
(try packages)
