#!/usr/bin/env bash
# Trains builtin.asr, the model that ships in the package. Build again afterwards to embed it. usage: train.sh WORK
# It takes one or two hours of CPU. After a stop, run it again with the same folder.
# ASR may name the tool to use; by default it is built from this checkout.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=${1:?Give a folder to work in.}
asr() { if [[ -n ${ASR:-} ]]; then "$ASR" "$@"; else dotnet run --project "$here/../../Cli" -- "$@"; fi; }

# Only the training speech of read and AN4, and the noises and rooms that the benchmark sets aside for training.
for corpus in read an4; do
  [[ -e $work/$corpus/lexicon.dic ]] || asr corpus $corpus --sets train-clean 'training-*' -o "$work/$corpus"
done

mkdir -p "$work/speech"
for corpus in read an4; do sed "s| | ../$corpus/train-clean/|" "$work/$corpus/train-clean/wav.scp"; done >"$work/speech/wav.scp"
cat "$work"/{read,an4}/train-clean/utt2spk >"$work/speech/utt2spk"
cat "$work"/{read,an4}/train-clean/text | tr '[:upper:]' '[:lower:]' >"$work/speech/text"

asr train "$work/speech" --lexicon "$work/read/lexicon.dic" --config "$here/builtin.toml" -o "$work/trained.asr" \
  --noise "$work/read/training-noises" --half both --rooms "$work/read/training-rooms"

# With no grammar it listens for the words of words.txt.
asr pronounce "$work/trained.asr" "$(cat "$here/words.txt")" -o "$here/builtin.asr"
