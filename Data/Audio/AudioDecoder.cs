using System.Numerics.Tensors;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Data.Audio;

/// <summary>One channel of a whole file: all its parts in turn, at the rate of the first. It owns its input.</summary>
internal sealed class AudioDecoder : AudioStream
{
    private readonly ByteReader _input;
    private readonly AudioOptions _options;
    private readonly AudioPart _first;
    private readonly LevelMeter _levels;
    private readonly IEnumerator<Memory<float>> _blocks;
    private Func<ByteReader>? _reopen;
    private Memory<float> _unread;
    private float[] _oneChannel = [];
    private int _channel;
    private float _gain = 1;
    private bool _surveyedAll;

    /// <param name="input">The file.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="reopen">Opens the file again, if that can be done, to find its levels before any sample is handed on.</param>
    public AudioDecoder(ByteReader input, AudioOptions options, Func<ByteReader>? reopen)
    {
        (_input, _options, _channel) = (input, options, options.Channel ?? 0);
        _first = AudioFormats.OpenFirst(input, options);
        _reopen = (Channels > 1 && options.Channel is null) || _first.Bits >= 32 ? reopen : null;
        _levels = new(_first);
        _blocks = Blocks().GetEnumerator();
    }

    /// <summary>The container and encoding of the first part, for people to read.</summary>
    public string Format => _first.Format;

    public override int Rate => _first.Rate;

    public int Channels => _first.Channels;

    public override long? SamplesLeft => (_first as PcmPart)?.FramesLeft + _unread.Length;

    /// <summary>Whether it costs nothing to open the file again and skip to a place.</summary>
    public bool CanSeek => _first is PcmPart { CanSeek: true } && !_surveyedAll;

    /// <summary>The channel that is read, counted from 0.</summary>
    public int FindChannel()
    {
        Survey();
        return _channel;
    }

    public override int Read(Span<float> samples)
    {
        Survey();
        while (_unread.IsEmpty && !samples.IsEmpty && NextBlock())
        {
            _unread = _blocks.Current;
        }

        int count = Math.Min(_unread.Length, samples.Length);
        _unread.Span[..count].CopyTo(samples);
        _unread = _unread[count..];
        return count;
    }

    public override void Skip(long samples) =>
        base.Skip(_unread.IsEmpty && _first is PcmPart part ? samples - part.Seek(samples) : samples);

    public override void Dispose()
    {
        _blocks.Dispose();
        _input.Dispose();
        base.Dispose();
    }

    /// <summary>Reads ahead in a second copy, which an ordinary recording ends with its first half second of sound.</summary>
    private void Survey()
    {
        if (_reopen is null)
        {
            return;
        }

        using ByteReader input = _reopen();
        using AudioDecoder copy = new(input, _options with { Logger = NullLogger.Instance }, reopen: null);
        _reopen = null;
        while (copy.NextBlock())
        {
            if (copy._levels.AreOrdinary)
            {
                return;
            }
        }

        _surveyedAll = true;
        _gain = copy._levels.Gain;
        if (_gain != 1)
        {
            _options.Logger.LogDebug("{Path}: samples are multiplied by {Gain}, to suit their scale.", _input.Path, _gain);
        }

        if (_options.Channel is null && copy._levels.LouderThan(0) is { } louder)
        {
            _channel = louder;
            _options.Warn(_input, $"channel 0 is all but silent, so channel {louder} is read, "
                + $"as with {_options.Spelling.Channel(louder)}.");
        }
    }

    private bool NextBlock()
    {
        try
        {
            return _blocks.MoveNext();
        }
        catch (InvalidDataException failure)
        {
            throw AudioFormats.Damaged(_input, failure);
        }
    }

    private IEnumerable<Memory<float>> Blocks()
    {
        for (AudioPart? part = _first; part is not null; part = AudioFormats.OpenNext(_input, _options))
        {
            Resampler? resampler = part.Rate == Rate ? null : new(part.Rate, Rate);
            float gain = part.Format == Format ? _gain : 1;
            foreach (Memory<float> block in part.Blocks())
            {
                if (gain != 1)
                {
                    TensorPrimitives.Multiply(block.Span, gain, block.Span);
                }

                Memory<float> samples = part.Channels == 1 ? block : OneChannel(block.Span, part.Channels);
                if (!_levels.TryAdd(samples.Span))
                {
                    throw _input.Error("the audio holds NaN or infinite samples. Export it again from its source.");
                }

                yield return resampler is null ? samples : resampler.Push(samples.Span).ToArray();
            }

            yield return resampler?.Flush().ToArray();
        }

        if (_levels.Problem(_channel, _options.Spelling) is { } problem)
        {
            _options.Warn(_input, problem);
        }
    }

    private Memory<float> OneChannel(ReadOnlySpan<float> block, int channels)
    {
        if (_channel < 0 || _channel >= channels)
        {
            throw _input.Error(FormattableString.Invariant($"it has channels 0 to {channels - 1}, and no channel {_channel}."));
        }

        int frames = block.Length / channels;
        if (_oneChannel.Length < frames)
        {
            _oneChannel = new float[frames];
        }

        for (int i = 0; i < frames; i++)
        {
            _oneChannel[i] = block[i * channels + _channel];
        }

        _levels.AddChannels(block, channels);
        return _oneChannel.AsMemory(0, frames);
    }
}
