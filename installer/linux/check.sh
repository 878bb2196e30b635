#!/bin/sh
# Installs the .deb on a clean system, runs it, and removes it: check.sh PACKAGE.deb ROOT
# ROOT is a fresh Debian, as made by: debootstrap --variant=minbase stable ROOT
# Needs root, Xvfb and xdotool. Leaves a picture of the window in ROOT/tmp if ImageMagick is there.
set -eu
root=$2
inside() { chroot "$root" env DEBIAN_FRONTEND=noninteractive HOME=/tmp/home "$@"; }

cp "$1" "$root/tmp/ccfdesk.deb"
inside apt-get -qq update
inside apt-get -qq install -y --no-install-recommends /tmp/ccfdesk.deb >/dev/null 2>&1
if inside sh -c 'command -v python3'; then echo "This system is not clean: it has Python." && exit 1; fi
grep -q 'application/x-ccfdesk:\*.ccfdesk' "$root/usr/share/mime/globs"
inside ccfdesk self-test

# Through its abstract socket, the server can be reached from within the chroot.
Xvfb -displayfd 3 -screen 0 1366x768x24 -noreset 3>"$root/tmp/display" 2>/dev/null &
server=$!
trap 'kill $server' EXIT
while [ ! -s "$root/tmp/display" ]; do sleep 0.2; done
export DISPLAY=":$(cat "$root/tmp/display")"
inside ccfdesk self-test --on-screen | tail -n 1 | grep ", 0 failed"
chroot "$root" env HOME=/tmp/home ccfdesk --example trip-system &
program=$!
timeout 60 xdotool search --sync --name 'High-pressure trip' >/dev/null
sleep 6
if command -v import >/dev/null; then import -window root "$root/tmp/window.png"; fi
xdotool mousemove 700 200 click 1 sleep 0.5 key ctrl+q
wait $program
echo "The window opened and closed."

inside apt-get -qq purge -y ccfdesk >/dev/null 2>&1
left=$(find "$root" -path "$root/tmp" -prune -o -iname '*ccfdesk*' -print)
[ -z "$left" ] || { echo "Left behind: $left" && exit 1; }
echo "Removed cleanly."
