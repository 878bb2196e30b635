name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  licences:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/upload-artifact@v4
        with:
          name: licences
          path: /usr/share/common-licenses/*GPL-3

  build:
    needs: licences
    strategy:
      fail-fast: false
      matrix:
        # The Linux build runs on systems as new as the one that built it, so that is an old one.
        system: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v4
        with:
          name: licences
          path: build/licences
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - run: python installer/start.py build

      - name: Install, self-test and remove (Linux)
        if: runner.os == 'Linux'
        run: |
          sudo apt-get install -y ./dist/*.deb xvfb
          xvfb-run ccfdesk self-test --on-screen
          sudo apt-get purge -y ccfdesk
      - name: Install, self-test and remove (Windows)
        if: runner.os == 'Windows'
        run: |
          Start-Process (Get-Item dist/*-setup.exe).FullName /S -Wait
          $folder = "$env:LOCALAPPDATA/Programs/ccfdesk"
          & "$folder/ccfdesk.exe" self-test --on-screen
          if ($LASTEXITCODE) { exit 1 }
          Start-Process "$folder/uninstall.exe" /S -Wait
      - name: Mount and self-test (macOS)
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -mountpoint "$RUNNER_TEMP/ccfdesk"
          "$RUNNER_TEMP/ccfdesk/ccfdesk.app/Contents/MacOS/ccfdesk" self-test --on-screen

      - uses: actions/upload-artifact@v4
        with:
          name: ccfdesk-${{ matrix.system }}
          path: dist/
