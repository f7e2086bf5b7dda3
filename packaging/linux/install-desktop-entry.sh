#!/bin/sh
# Adds the bundle in this folder to the user's application menu, and lets it open design files.
set -eu
bundle=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/256x256/apps"
cp "$bundle/icon.png" "$data/icons/hicolor/256x256/apps/arraysmith.png"
cp "$bundle/arraysmith-design.xml" "$data/mime/packages/"
{
  grep -v '^Exec=' "$bundle/arraysmith.desktop"
  printf 'Exec="%s/arraysmith" %%f\n' "$bundle"
} > "$data/applications/arraysmith.desktop"
if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$data/applications"; fi
echo "Arraysmith is in the application menu."
