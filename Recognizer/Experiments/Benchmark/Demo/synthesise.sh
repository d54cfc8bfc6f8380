#!/usr/bin/env bash
# Makes the demo corpus beside this script: PART.ogg holds single digits end to end, and PART.tsv
# gives the voice, the word and the number of samples of each. No voice is in two parts.
# Needs Debian's espeak-ng, sox and vorbis-tools.
set -euo pipefail
cd "$(dirname "$0")"
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

accents=(en-us en-gb en-gb-x-rp)
raw=(-t raw -r 8000 -e signed -b 16 -c 1 -L)

# part NAME TAKES VOICE...
part() {
  local name=$1 takes=$2 count=0 voice word take
  : >"$work/all.raw"
  for voice in "${@:3}"; do
    for ((take = 0; take < takes; take++)); do
      for word in zero one two three four five six seven eight nine; do
        # Steps that share no factor with the ranges spread the speeds, pitches and intonations evenly.
        count=$((count + 1))
        local marks=("." "," "?")
        espeak-ng -v "${accents[take % 3]}+$voice" -s $((150 + count * 37 % 71)) -p $((35 + count * 13 % 31)) -a 50 \
          --stdout "$word${marks[count % 3]}" |
          sox -V1 -D -t wav - "${raw[@]}" "$work/word.raw" gain -3 rate 8000 gain -n -6 \
            silence 1 0.002 0.3% reverse silence 1 0.002 0.3% reverse
        printf '%s\t%s\t%d\n' "$voice" "$word" $(($(wc -c <"$work/word.raw") / 2))
        cat "$work/word.raw" >>"$work/all.raw"
      done
    done
  done >"$name.tsv"
  oggenc --quiet --raw --raw-chan 1 --raw-rate 8000 --quality 4 --serial 1 -o "$name.ogg" "$work/all.raw"
}

part train 3 m1 m2 m4 m5 m7 m8 f1 f3 f5 klatt klatt3 adam linda steph michel belinda robert david
part dev 3 m6 f4 john
part test 3 m3 f2 klatt2 paul Annie max
