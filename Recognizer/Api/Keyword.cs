namespace AsrEngine;

/// <summary>A phrase to listen for.</summary>
/// <param name="Phrase">Its words, with spaces between. Three syllables or more give far fewer false alarms.</param>
/// <param name="Threshold">The least score of a detection, from 0 to 1.</param>
public sealed record Keyword(string Phrase, double Threshold = 0.5);

/// <summary>A keyword that was found.</summary>
/// <param name="Phrase">As its <see cref="Keyword"/> spells it.</param>
/// <param name="Start">Where it starts, from the start of the recording or the live stream.</param>
/// <param name="End">Where it ends.</param>
/// <param name="Score">The probability that it was said, for a phrase that comes about once in a minute of speech.</param>
public sealed record Detection(string Phrase, TimeSpan Start, TimeSpan End, double Score);
