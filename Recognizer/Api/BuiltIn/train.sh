#!/usr/bin/env bash
# Trains builtin.asr, the model that ships in the package, on AN4's training set alone. Build again afterwards to embed it.
# ASR may name the tool to use; by default it is built from this checkout.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
asr() { if [[ -n ${ASR:-} ]]; then "$ASR" "$@"; else dotnet run --project "$here/../../Cli" -- "$@"; fi; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

asr corpus an4 --sets train-clean -o "$work/an4"

# Results spell words as the lexicon does, and programs expect lower case.
awk '{ $1 = tolower($1); print }' "$work/an4/lexicon.dic" >"$work/lexicon.dic"
asr train "$work/an4/train-clean" --lexicon "$work/lexicon.dic" --config "$here/builtin.toml" -o "$here/builtin.asr"
