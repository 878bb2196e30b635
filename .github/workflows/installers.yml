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
        include:
          # The Linux build runs on systems as new as the one that built it, so that is an old one.
          - { system: ubuntu-latest, container: "ubuntu:22.04" }
          - { system: windows-latest }
          - { system: macos-latest }
    runs-on: ${{ matrix.system }}
    container: ${{ matrix.container }}
    steps:
      - name: Prepare the container
        if: matrix.container
        run: |
          export DEBIAN_FRONTEND=noninteractive
          echo DEBIAN_FRONTEND=noninteractive >> "$GITHUB_ENV"
          apt-get -qq update
          apt-get -qq install -y ca-certificates git libexpat1 libsqlite3-0 xauth xvfb
          # The runner's cache has Pythons that need its own, newer glibc. An empty one makes
          # setup-python fetch the build for the container's system.
          mkdir /opt/tools
          echo AGENT_TOOLSDIRECTORY=/opt/tools >> "$GITHUB_ENV"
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
          apt-get install -y ./dist/*.deb
          xvfb-run ccfdesk self-test --on-screen
          apt-get purge -y ccfdesk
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
          name: ccfdesk-${{ runner.os }}
          path: dist/
