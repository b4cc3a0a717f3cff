#!/usr/bin/env bash
# Writes a release's folders from its inputs: make.sh PATH/TO/truebid FOLDER
# Run it once, with that release's own binary. The tests only read what it wrote.
set -euo pipefail
truebid=$(realpath "$1")
cd "$2"

while read -r name line; do
  read -ra study <<<"$line"
  "$truebid" "${study[@]}" --quiet --out "whole/$name"
  for part in 1 2; do
    "$truebid" "${study[@]}" --quiet --shard "$part/2" --out "shards/$name-$part"
  done

  # A folder in the report's place stops the study at its last step, with every job checkpointed.
  # Cutting the checkpoints back to the first leaves what a kill after it would have.
  blocker="stopped/$name.partial/unfinished/report.html"
  until [ -s "stopped/$name.partial/checkpoints.jsonl" ]; do
    rm -rf "stopped/$name" "stopped/$name.partial"
    "$truebid" "${study[@]}" --quiet --threads 1 --out "stopped/$name" 2>/dev/null &
    until mkdir "$blocker" 2>/dev/null || ! kill -0 $! 2>/dev/null; do :; done
    wait $! || true
  done
  rm -rf "$blocker"*
  sed -i '2,$d' "stopped/$name.partial/checkpoints.jsonl"
done <studies.txt

# Reports are large, and `truebid report` draws them again.
rm whole/*/report.html
