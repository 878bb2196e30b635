#!/bin/sh
# Compiles the NSIS script on Linux, and tries install, upgrade and uninstall under wine.
# Run it after a build. The program inside is a stand-in: Windows' own is frozen only on Windows.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
made=$here/../../build/installer
work=$(mktemp -d)
export WINEPREFIX=$work/wine WINEDEBUG=-all
trap 'wineserver -k || true; rm -rf "$work"' EXIT
key() { wine reg query "HKCU\\Software\\$1" /s; }

mkdir -p "$work/program/_internal"
cp -r "$made/frozen/ccfdesk/_internal/ccfdesk" "$work/program/_internal"
cp "$made"/frozen/ccfdesk/*.txt "$work/program"
# The stand-in runs for as long as the file C:\running exists, which it makes itself.
makensis -V2 - <<END
Target amd64-unicode
OutFile "$work/program/ccfdesk.exe"
RequestExecutionLevel user
SilentInstall silent
Section
  FileOpen \$0 C:\running w
  FileClose \$0
  Sleep 200
  IfFileExists C:\running -1
SectionEnd
END
cp "$work/program/ccfdesk.exe" "$work/program/ccfdesk-window.exe"
makensis -V2 -WX -DTARGET=amd64-unicode -DVERSION=0 -DPROGRAM="$work/program" \
  -DICON="$made/ccfdesk.ico" -DOUTPUT="$work/ccfdesk-setup.exe" "$here/ccfdesk.nsi"

wine "$work/ccfdesk-setup.exe" /S
folder=$(dirname "$(find "$WINEPREFIX/drive_c/users" -name ccfdesk-window.exe)")
diff -r -x uninstall.exe "$work/program" "$folder"
[ -n "$(find "$WINEPREFIX/drive_c/users" -path '*Start Menu*' -name ccfdesk.lnk)" ]
key 'Classes\ccfdesk.drawing' | grep -q 'ccfdesk-window.exe" "%1"'
key 'Microsoft\Windows\CurrentVersion\Uninstall\ccfdesk' | grep -q uninstall.exe
echo "Installed, with a Start menu entry and the file association."

for program in ccfdesk.exe ccfdesk-window.exe; do
  wine "$folder/$program" &
  running=$!
  until [ -e "$WINEPREFIX/drive_c/running" ]; do kill -0 $running && sleep 0.2 || exit 1; done
  if wine "$work/ccfdesk-setup.exe" /S; then exit 1; fi
  # With _?= the uninstaller runs in place, so that its exit status can be had.
  if wine "$folder/uninstall.exe" /S "_?=$(winepath -w "$folder")"; then exit 1; fi
  diff -r -x uninstall.exe "$work/program" "$folder"
  key 'Microsoft\Windows\CurrentVersion\Uninstall\ccfdesk' | grep -q uninstall.exe
  rm "$WINEPREFIX/drive_c/running"
  wait $running
  echo "While $program runs, neither the installer nor the uninstaller changes anything."
done

touch "$folder/_internal/outdated.dll" "$folder/mine.ccfdesk"
wine "$work/ccfdesk-setup.exe" /S
[ ! -e "$folder/_internal/outdated.dll" ]
echo "Upgraded."

wine "$folder/uninstall.exe" /S
wineserver -w
[ "$(ls "$folder")" = mine.ccfdesk ]
[ -z "$(find "$WINEPREFIX/drive_c/users" -name ccfdesk.lnk)" ]
if key 'Classes\.ccfdesk' >/dev/null 2>&1; then exit 1; fi
echo "Uninstalled; the user's file is still there."
